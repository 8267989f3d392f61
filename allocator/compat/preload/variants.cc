#include "allocator/compat/preload/variants.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "allocator/break.h"
#include "allocator/buddy/heap.h"
#include "allocator/compat/preload/system.h"
#include "allocator/debug/heap.h"
#include "allocator/debug/report.h"
#include "allocator/fit/headers.h"
#include "allocator/fit/heap.h"
#include "allocator/fit/hole_tree.h"
#include "allocator/fit/policies.h"
#include "allocator/heap.h"
#include "allocator/variant.h"

namespace buddylab::preload {
namespace {

using debug::OverBuddy;
using debug::Site;

// A fit heap that starts small, and grows when no hole is large enough. If they were given a huge
// arena at once, next fit and worst fit would keep allocating from its untouched end, and never
// reuse a page.
template <class Policy>
class Growing : public fit::Heap<Policy> {
  using Fit = fit::Heap<Policy>;

 public:
  explicit Growing(void* heapstart) : Fit(heapstart), heapstart_(heapstart) {}

  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    Fit::init_bytes(heapstart, 1 << 16, 1U << min_size, std::uint64_t{1} << initial_size);
  }

  void* allocate(std::size_t size) {
    const auto attempt = [&] {
      return is_wasteful() ? fit::FirstFit(heapstart_).allocate(size) : Fit::allocate(size);
    };
    void* const block = attempt();
    return block == nullptr && grow(size) ? attempt() : block;
  }

  void* reallocate(void* pointer, std::size_t size) {
    const auto attempt = [&] {
      return is_wasteful() ? fit::FirstFit(heapstart_).reallocate(pointer, size)
                           : Fit::reallocate(pointer, size);
    };
    void* const block = attempt();
    const bool no_room = block == nullptr && Fit::usable_size(pointer) != 0;
    return no_room && grow(size) ? attempt() : block;
  }

 private:
  // Next fit and worst fit leave small blocks between large holes, which then cannot merge, and the
  // arena can grow without bound. So while it is large and mostly free, they place blocks as first
  // fit does. That works on the same heap, because all three sort their holes by address.
  bool is_wasteful() const {
    return Policy::kOrder == fit::Order::kByAddress &&
           Fit::size() > 4 * Fit::requested() + (4 << 20);
  }

  // Grows the arena by an eighth, or by what the request needs if that is more or an eighth is
  // refused.
  bool grow(std::size_t request) {
    const std::uint64_t least = std::min(request, fit::kNowhere) + fit::kHoleBytes;
    return Fit::extend(std::max(least, Fit::size() / 8)) || Fit::extend(least);
  }

  void* heapstart_;
};

// Leaves out the members that this library never calls. Their code would only be dead weight, and
// would make the compiler inline less into the members that it does call.
template <Heap H>
constexpr Variant make_preload_variant(std::string_view name) {
  Variant variant = make_variant<H>(name);
  variant.functions = {.init = H::init};
  variant.check = nullptr;
  return variant;
}

constexpr std::string_view kDebugName = "debug";

// The debugging variant, which records the caller as the site of each call.
constexpr Variant make_debugging_variant() {
  Variant variant = make_preload_variant<OverBuddy>(kDebugName);
  variant.allocate = [](void* heapstart, std::size_t size, const void* caller) {
    return OverBuddy(heapstart).allocate(size, Site::of_code(caller));
  };
  variant.release = [](void* heapstart, void* pointer, const void* caller) {
    return OverBuddy(heapstart).release(pointer, Site::of_code(caller));
  };
  variant.reallocate = [](void* heapstart, void* pointer, std::size_t size, const void* caller) {
    return OverBuddy(heapstart).reallocate(pointer, size, Site::of_code(caller));
  };
  return variant;
}

// The variants that suit real programs: they align blocks to 16 bytes, stay fast with many blocks,
// and let a huge arena cost nothing until it is used.
constexpr Variant kVariants[] = {
    make_preload_variant<buddy::Heap>("buddy"),
    make_preload_variant<Growing<fit::First>>("first-fit"),
    make_preload_variant<Growing<fit::Next>>("next-fit"),
    make_preload_variant<Growing<fit::Best>>("best-fit"),
    make_preload_variant<Growing<fit::Worst>>("worst-fit"),
    make_debugging_variant(),
};

// Underscores count as hyphens, so that the name of the Bazel target, first_fit, is accepted too.
bool matches(std::string_view given, std::string_view name) {
  return std::ranges::equal(given, name, {}, [](char c) { return c == '_' ? '-' : c; });
}

}  // namespace

const Variant& variant_or_exit(const char* name) {
  for (const Variant& variant : kVariants) {
    if (matches(name, variant.name)) return variant;
  }
  print(STDERR_FILENO, "buddylab: BUDDYLAB_VARIANT is '%.100s', but must be one of:", name);
  for (const Variant& variant : kVariants) {
    print(STDERR_FILENO, " %.*s", static_cast<int>(variant.name.size()), variant.name.data());
  }
  refuse_to_start("\n");
}

bool is_debugging(const Variant& variant) { return variant.name == kDebugName; }

// Names the site as addr2line wants it: an object file and an offset inside the call instruction.
void print_leak(int fd, void* pointer, std::size_t size, const void* caller) {
  Dl_info object{};
  if (caller == nullptr || dladdr(caller, &object) == 0) object = {.dli_fname = "?"};
  const std::uintptr_t call = address_of(caller) - (caller != nullptr);
  print(fd, "LEAK CHECK: %s:%#zx: allocated object %p with size %zu\n", object.dli_fname,
        call - address_of(object.dli_fbase), pointer, size);
}

void report_at_end(void* heapstart, int leak_fd) {
  OverBuddy heap(heapstart);
  heap.drain();
  if (leak_fd == -1) return;
  heap.leaks([&](void* pointer, std::size_t size, Site site) {
    print_leak(leak_fd, pointer, size, site.code());
  });
}

}  // namespace buddylab::preload
