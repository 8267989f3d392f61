// Runs under the preloaded malloc. Its one argument names a scenario, and it exits 0 if that holds.
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>
#include <utility>

#define EXPECT(condition) expect(condition, #condition)

namespace {

// The compiler knows what these functions do, and would remove or merge calls to them. Every call
// must reach the library as it is written, so in this namespace they go through volatile pointers.
auto* const volatile malloc = ::malloc;
auto* const volatile calloc = ::calloc;
auto* const volatile realloc = ::realloc;
auto* const volatile free = ::free;
auto* const volatile aligned_alloc = ::aligned_alloc;
auto* const volatile posix_memalign = ::posix_memalign;

void expect(bool holds, const char* condition) {
  if (holds) return;
  std::fprintf(stderr, "probe: expected %s\n", condition);
  _exit(1);
}

// Hides a deliberate mistake from the compiler.
template <class T>
T opaque(T value) {
  asm volatile("" : "+r"(value));
  return value;
}

bool aligned(void* pointer, std::size_t alignment) {
  return pointer != nullptr && opaque(reinterpret_cast<std::uintptr_t>(pointer)) % alignment == 0;
}

bool refused(void* result, int error) { return result == nullptr && errno == error; }

bool filled(const void* block, std::size_t size, char value) {
  return std::string_view(static_cast<const char*>(block), size).find_first_not_of(value) ==
         std::string_view::npos;
}

void edge_cases() {
  void* const empty = malloc(0);
  void* const other = calloc(0, 5);
  EXPECT(aligned(empty, 16) && aligned(other, 16) && empty != other);
  errno = EDOM;
  free(empty);
  free(nullptr);
  EXPECT(errno == EDOM && realloc(other, 0) == nullptr && malloc_usable_size(nullptr) == 0);

  const std::size_t huge = opaque(SIZE_MAX);
  void* const kept = std::memset(reallocarray(nullptr, 5, 4), 'k', 20);
  EXPECT(refused(malloc(huge), ENOMEM) && refused(calloc(huge / 2 + 2, 2), ENOMEM));
  EXPECT(refused(realloc(opaque(kept), huge - 9), ENOMEM) && refused(pvalloc(huge), ENOMEM));
  EXPECT(refused(reallocarray(opaque(kept), huge / 4 + 2, 4), ENOMEM) && filled(kept, 20, 'k'));
  EXPECT(refused(memalign(64, huge - 9), ENOMEM) && refused(aligned_alloc(opaque(24), 8), EINVAL));
  void* out = kept;
  EXPECT(posix_memalign(&out, 4, 8) == EINVAL && posix_memalign(&out, 64, huge) == ENOMEM);
  EXPECT(out == kept && aligned(valloc(1), 4096) && malloc_usable_size(pvalloc(1)) >= 4096);
}

// Every function of the malloc family gives aligned, usable blocks.
void family() {
  edge_cases();
  for (std::size_t alignment = 8; alignment <= 1 << 21; alignment *= 2) {
    void* third = nullptr;
    EXPECT(posix_memalign(&third, alignment, 100) == 0);
    for (void* block : {memalign(alignment, 100), aligned_alloc(alignment, 100), third}) {
      EXPECT(aligned(block, alignment) && malloc_usable_size(block) >= 100);
      std::memset(block, 'a', malloc_usable_size(block));
      void* const grown = realloc(block, 300);
      EXPECT(aligned(grown, 16) && filled(grown, 100, 'a'));
      free(grown);
    }
  }
  for (const std::size_t size : {100, 5'000'001, 100, 5'000'001}) {
    void* const block = calloc(size, 1);
    EXPECT(filled(block, size, 0));
    free(std::memset(block, 'd', size));
  }
  // If freed memory were not reused, this would touch a gigabyte, and fail the bound below.
  void* previous = nullptr;
  for (int i = 0; i < 10'000; ++i) {
    auto* const block = static_cast<char*>(malloc(100'000));
    for (int at = 0; at < 100'000; at += 4096) block[at] = 1;
    free(std::exchange(previous, block));
  }
  free(calloc(5, std::size_t{1} << 30));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  EXPECT(usage.ru_maxrss < 500'000);
}

// Blocks keep their contents as they grow and shrink across every size that is handled differently.
void resizing() {
  for (const std::size_t alignment : {16, 1 << 16}) {
    std::size_t size = 100;
    void* block = std::memset(aligned_alloc(alignment, size), 'r', size);
    for (const std::size_t next : {900, 1100, 5000, 1300, 300'000, 5'000'000, 40'000'000,
                                   90'000'000, 50'000'000, 20'000'000, 2000, 35'000'000, 10}) {
      block = realloc(block, next);
      EXPECT(block != nullptr && malloc_usable_size(block) >= next);
      EXPECT(filled(block, std::min({size, next, std::size_t{100'000}}), 'r'));
      EXPECT(static_cast<char*>(block)[std::min(size, next) - 1] == 'r' || next < size);
      std::memset(block, 'r', std::min<std::size_t>(next, 100'000));
      static_cast<char*>(block)[(size = next) - 1] = 'r';
    }
    free(block);
  }
  EXPECT(aligned(aligned_alloc(1 << 22, 40'000'000), 1 << 22));
}

// With 1 GB of address space, most of it can be had as small blocks, then as one block, and then by
// the program's own mmap.
void limited() {
  constexpr std::size_t kMost = 800 << 20;
  void* blocks[kMost / 65'000];
  for (void*& block : blocks) EXPECT((block = malloc(65'000)) != nullptr);
  for (void* block : blocks) free(realloc(block, 10));
  void* const large = realloc(malloc(kMost / 2), kMost);
  EXPECT(large != nullptr && refused(malloc(kMost), ENOMEM));
  free(large);
  EXPECT(mmap(nullptr, kMost, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
}

std::atomic<char*> mailboxes[64];
std::atomic<bool> finished;

// Each thread frees blocks that others allocated. A block is filled with its own size.
void* churn(void* seed) {
  auto state = static_cast<unsigned>(reinterpret_cast<std::uintptr_t>(seed));
  for (int i = 0; i < 5000 || !finished; ++i) {
    const int size = 1 + rand_r(&state) % 120;
    auto* const block = static_cast<char*>(std::memset(realloc(malloc(9), size), size, size));
    char* const old = mailboxes[rand_r(&state) % 64].exchange(block);
    EXPECT(old == nullptr || filled(old, static_cast<unsigned char>(old[0]), old[0]));
    free(old);
  }
  return nullptr;
}

void threads_and_fork() {
  const auto allocate = [] { free(malloc(50)); };
  pthread_atfork(allocate, allocate, allocate);
  pthread_t threads[4];
  for (int i = 0; i < 4; ++i) pthread_create(&threads[i], nullptr, churn, &mailboxes[i]);
  for (int i = 0; i < 10; ++i) {
    if (fork() == 0) {
      alarm(60);
      finished = true;
      churn(nullptr);
      _exit(0);
    }
    int status = -1;
    EXPECT(wait(&status) > 0 && status == 0);
  }
  finished = true;
  for (const pthread_t thread : threads) pthread_join(thread, nullptr);
}

// A double free, two leaks and an overrun. It closes standard error, as many programs do, before
// the leak is listed.
void bugs() {
  auto* const block = static_cast<char*>(malloc(24));
  char* const stale = opaque(block);
  free(block);
  free(opaque(stale));
  EXPECT(realloc(malloc(12000), 12345) != nullptr && aligned_alloc(256, 50'000'000) != nullptr);
  auto* const huge = static_cast<char*>(malloc(40'000'001));
  opaque(huge)[40'000'001] = 1;
  free(realloc(huge, 45'000'000));
  std::fclose(stderr);
}

// The calls whose trace the test knows. The child's malloc must not be in it.
void few_calls() {
  void* const first = malloc(100);
  void* const second = calloc(3, 8);
  if (fork() == 0) _exit(malloc(777) == nullptr);
  wait(nullptr);
  free(realloc(first, 5000));
  free(second);
  _exit(0);
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view scenario = argc == 2 ? argv[1] : "";
  if (scenario == "family")
    family();
  else if (scenario == "threads")
    threads_and_fork();
  else if (scenario == "resizing")
    resizing();
  else if (scenario == "limited")
    limited();
  else if (scenario == "bugs")
    bugs();
  else if (scenario == "few-calls")
    few_calls();
  else
    return 2;
}
