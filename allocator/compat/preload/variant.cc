#include "allocator/compat/preload/variant.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>

#include "allocator/buddy/heap.h"
#include "allocator/compat/preload/system.h"
#include "allocator/debug/heap.h"
#include "allocator/fit/heap.h"

namespace buddylab::preload {
namespace {

using debug::OverBuddy;
using debug::Site;

// A fit heap that starts small, and grows when no hole will do. Given a huge arena at once, next
// and worst fit would keep to its fresh end and never reuse a page.
template <class Fit>
class Growing : public Fit {
 public:
  using Fit::Fit;

  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    Fit::init_bytes(heapstart, 1 << 16, 1U << min_size, std::uint64_t{1} << initial_size);
  }

  void* allocate(std::size_t size) {
    void* const block = Fit::allocate(size);
    return block == nullptr && grow(size) ? Fit::allocate(size) : block;
  }

  void* reallocate(void* pointer, std::size_t size) {
    void* const block = Fit::reallocate(pointer, size);
    const bool no_room = block == nullptr && Fit::usable_size(pointer) != 0;
    return no_room && grow(size) ? Fit::reallocate(pointer, size) : block;
  }

 private:
  bool grow(std::size_t request) {
    const std::uint64_t least = std::min(request, fit::kNowhere) + fit::kHoleBytes;
    return Fit::extend(std::max(least, Fit::size() / 8)) || Fit::extend(least);
  }
};

template <Heap H>
constexpr Variant plain(const char* name) {
  return {
      .name = name,
      .init = H::init,
      .allocate = [](void* heap, std::size_t size, const void*) { return H(heap).allocate(size); },
      .release = [](void* heap, void* pointer, const void*) { return H(heap).release(pointer); },
      .reallocate = [](void* heap, void* pointer, std::size_t size,
                       const void*) { return H(heap).reallocate(pointer, size); },
      .usable_size = [](void* heap, void* pointer) { return H(heap).usable_size(pointer); },
  };
}

// Names the site as addr2line wants it: an object file and an offset inside the call instruction.
void print_leak(int fd, void* pointer, std::size_t size, Site site) {
  Dl_info object{};
  if (site.code() == nullptr || dladdr(site.code(), &object) == 0) object = {.dli_fname = "?"};
  const std::uintptr_t call = address_of(site.code()) - (site.code() != nullptr);
  print(fd, "LEAK CHECK: %s:%#zx: allocated object %p with size %zu\n", object.dli_fname,
        call - address_of(object.dli_fbase), pointer, size);
}

constexpr Variant debugging() {
  Variant variant = plain<OverBuddy>("debug");
  variant.allocate = [](void* heap, std::size_t size, const void* caller) {
    return OverBuddy(heap).allocate(size, Site::of_code(caller));
  };
  variant.release = [](void* heap, void* pointer, const void* caller) {
    return OverBuddy(heap).release(pointer, Site::of_code(caller));
  };
  variant.reallocate = [](void* heap, void* pointer, std::size_t size, const void* caller) {
    return OverBuddy(heap).reallocate(pointer, size, Site::of_code(caller));
  };
  variant.at_exit = [](void* heap, int leak_fd) {
    OverBuddy(heap).drain();
    if (leak_fd == -1) return;
    OverBuddy(heap).leaks([&](void* pointer, std::size_t size, Site site) {
      print_leak(leak_fd, pointer, size, site);
    });
  };
  return variant;
}

// Those that give 16-byte alignment, and for which a huge arena costs nothing until it is used.
constexpr Variant kVariants[] = {
    plain<buddy::Heap>("buddy"),
    plain<Growing<fit::FirstFit>>("first-fit"),
    plain<Growing<fit::NextFit>>("next-fit"),
    plain<Growing<fit::BestFit>>("best-fit"),
    plain<Growing<fit::WorstFit>>("worst-fit"),
    debugging(),
};

// The Bazel target's spelling, first_fit, will do too.
bool matches(const char* given, const char* name) {
  for (; *name != '\0'; ++given, ++name) {
    if ((*given == '_' ? '-' : *given) != *name) return false;
  }
  return *given == '\0';
}

}  // namespace

const Variant& find_variant(const char* name) {
  for (const Variant& variant : kVariants) {
    if (matches(name, variant.name)) return variant;
  }
  print(STDERR_FILENO, "buddylab: BUDDYLAB_VARIANT is '%.100s', but must be one of:", name);
  for (const Variant& variant : kVariants) print(STDERR_FILENO, " %s", variant.name);
  refuse_to_start("\n");
}

}  // namespace buddylab::preload
