#include "tools/bench/subjects.h"

#include <dlfcn.h>
#include <malloc.h>

#include <stdexcept>

namespace buddylab::bench {
namespace {

template <class Function>
void bind(Function*& function, const char* file, const char* name) {
  void* const library = dlopen(file, RTLD_NOW);
  function = library == nullptr ? nullptr : reinterpret_cast<Function*>(dlsym(library, name));
  if (function == nullptr) throw std::runtime_error(dlerror());
}

}  // namespace

SystemHeap::SystemHeap(const Library& library) {
  // Tidy glibc's heap, so that it is not timed on the scattered free lists that the previous
  // benchmark left behind.
  malloc_trim(0);
  bind(malloc_, library.file, "malloc");
  bind(free_, library.file, "free");
  bind(realloc_, library.file, "realloc");
}

}  // namespace buddylab::bench
