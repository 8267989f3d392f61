#include "m61.hh"
#include "tests/catch.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <new>
#include <random>
#include <string>
#include <utility>

#include "tests/allocator/printed_text.h"

namespace buddylab::testing {
namespace {

using Catch::Contains;
using Catch::EndsWith;

TEST_CASE("m61 serves containers, large blocks and the edge cases, and knows its caller") {
  const m61_statistics before = m61_get_statistics();
  {
    std::map<int, int, std::less<>, m61_allocator<std::pair<const int, int>>> squares;
    for (int i = 0; i < 50; ++i) squares[i] = i * i;
    CHECK(m61_get_statistics().nactive == before.nactive + 50);
    CHECK_THAT(capture(stdout, m61_print_leak_report), Contains("LEAK CHECK: ?:0: "));
  }
  CHECK_THROWS_AS(m61_allocator<int>().allocate(SIZE_MAX / 4 + 2), std::bad_alloc);
  m61_free(nullptr);
  m61_free(m61_calloc(0, 9));
  CHECK(m61_realloc(m61_realloc(nullptr, 8 << 20), 0) == nullptr);

  const std::string site = __FILE__ ":" + std::to_string(__LINE__ + 1);
  void* const leak = m61_malloc(3);
  CHECK(capture(stdout, m61_print_leak_report) ==
        "LEAK CHECK: " + site + ": allocated object " + show(leak) + " with size 3\n");
  m61_free(leak);
  CHECK(m61_get_statistics().nfail == before.nfail + 1);
  CHECK_THAT(capture(stdout, m61_print_statistics), Contains("alloc count: active          0 "));

  std::mt19937 engine(1);
  std::map<int, int> drawn;
  for (int i = 0; i < 100; ++i) ++drawn[uniform_int(4, 6, engine)];
  CHECK(drawn.size() == 3);
  CHECK(drawn.begin()->first == 4);
}

// What a process prints on standard error before it aborts.
std::string abort_message(void (*program)(char* block)) {
  int status = 0;
  std::fflush(stdout);
  std::string report = capture(stderr, [&] {
    if (fork() == 0) {
      const rlimit no_core{};
      setrlimit(RLIMIT_CORE, &no_core);
      std::signal(SIGABRT, SIG_DFL);
      program(static_cast<char*>(m61_malloc(8)));
      _exit(0);
    }
    wait(&status);
  });
  CHECK((WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT));
  return report;
}

TEST_CASE("m61 aborts on a bug") {
  CHECK_THAT(abort_message([](char* block) {
               m61_free(block);
               m61_free(block);
             }),
             EndsWith("double free\n"));
  CHECK_THAT(abort_message([](char* block) {
               block[8] = 0;
               m61_realloc(block, 9);
             }),
             Contains("detected wild write"));
  CHECK_THAT(abort_message([](char* block) {
               m61_free(block);
               block[0] = 0;
               std::exit(0);
             }),
             Contains("detected write after free"));
}

}  // namespace
}  // namespace buddylab::testing
