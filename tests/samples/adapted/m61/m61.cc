// All the bookkeeping is in maps, outside the heap.
#include "m61.hh"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <set>

namespace {

constexpr size_t kHeapBytes = 8 << 20;
constexpr size_t kGuardBytes = 8;
constexpr char kGuard[] = "\xde\xad\xbe\xef\xfe\xed\xfa\xce";

struct Live {
  size_t size;
  const char* file;
  int line;
};

char* const heap = static_cast<char*>(
    mmap(nullptr, kHeapBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
std::map<char*, size_t> holes = {{heap, kHeapBytes}};
std::map<char*, Live> live;
std::set<char*> freed;
m61_statistics statistics;

size_t padded(size_t size) { return (size + kGuardBytes + 15) / 16 * 16; }

void* fail(size_t size) {
  ++statistics.nfail;
  statistics.fail_size += size;
  return nullptr;
}

[[noreturn]] void report_invalid(char* block, const char* file, int line) {
  const char* const why = block < heap || block >= heap + kHeapBytes ? "not in heap"
                          : freed.contains(block)                    ? "double free"
                                                                     : "not allocated";
  fprintf(stderr, "MEMORY BUG: %s:%d: invalid free of pointer %p, %s\n", file, line, block, why);
  for (const auto& [start, other] : live) {
    if (block > start && block < start + other.size)
      fprintf(stderr, "  %s:%d: %p is %td bytes inside a %zu byte region allocated here\n",
              other.file, other.line, block, block - start, other.size);
  }
  abort();
}

}  // namespace

void* m61_malloc(size_t size, const char* file, int line) {
  if (size > kHeapBytes) return fail(size);
  const auto hole = std::find_if(holes.begin(), holes.end(),
                                 [&](const auto& each) { return each.second >= padded(size); });
  if (hole == holes.end()) return fail(size);
  const auto [block, room] = *hole;
  holes.erase(hole);
  if (room > padded(size)) holes[block + padded(size)] = room - padded(size);
  freed.erase(freed.lower_bound(block), freed.lower_bound(block + padded(size)));
  live[block] = {size, file, line};
  memcpy(block + size, kGuard, kGuardBytes);
  ++statistics.nactive;
  ++statistics.ntotal;
  statistics.active_size += size;
  statistics.total_size += size;
  statistics.heap_min = reinterpret_cast<uintptr_t>(heap);
  statistics.heap_max = std::max(statistics.heap_max, reinterpret_cast<uintptr_t>(block + size));
  return block;
}

void m61_free(void* ptr, const char* file, int line) {
  if (ptr == nullptr) return;
  char* const block = static_cast<char*>(ptr);
  if (!live.contains(block)) report_invalid(block, file, line);
  const size_t size = live.extract(block).mapped().size;
  if (memcmp(block + size, kGuard, kGuardBytes) != 0) {
    fprintf(stderr, "MEMORY BUG: %s:%d: detected wild write during free of pointer %p\n", file,
            line, ptr);
    abort();
  }
  --statistics.nactive;
  statistics.active_size -= size;
  freed.insert(block);
  auto hole = holes.emplace(block, padded(size)).first;
  if (auto next = holes.extract(block + hole->second)) hole->second += next.mapped();
  if (hole != holes.begin() && std::prev(hole)->first + std::prev(hole)->second == block) {
    std::prev(hole)->second += hole->second;
    holes.erase(hole);
  }
}

void* m61_calloc(size_t count, size_t size, const char* file, int line) {
  if (size != 0 && count > SIZE_MAX / size) return fail(SIZE_MAX);
  void* const block = m61_malloc(count * size, file, line);
  return block == nullptr ? nullptr : memset(block, 0, count * size);
}

void* m61_realloc(void* ptr, size_t size, const char* file, int line) {
  void* const moved = m61_malloc(size, file, line);
  if (moved == nullptr || ptr == nullptr) return moved;
  memcpy(moved, ptr, std::min(size, live.at(static_cast<char*>(ptr)).size));
  m61_free(ptr, file, line);
  return moved;
}

m61_statistics m61_get_statistics() { return statistics; }

void m61_print_statistics() {
  const m61_statistics now = m61_get_statistics();
  printf("alloc count: active %10llu   total %10llu   fail %10llu\n", now.nactive, now.ntotal,
         now.nfail);
  printf("alloc size:  active %10llu   total %10llu   fail %10llu\n", now.active_size,
         now.total_size, now.fail_size);
}

void m61_print_leak_report() {
  for (const auto& [block, leak] : live)
    printf("LEAK CHECK: %s:%d: allocated object %p with size %zu\n", leak.file, leak.line, block,
           leak.size);
}
