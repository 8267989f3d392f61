// Each sample here touches only files and listeners that its test made.
#include <arpa/inet.h>
#include <fmt/core.h>
#include <seccomp.h>
#include <sys/socket.h>
#include <unistd.h>
#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "support/files/descriptor.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/report/formats.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

using Catch::Contains;

constexpr char kHeaders[] =
    "#include <arpa/inet.h>\n#include <fcntl.h>\n#include <signal.h>\n#include <stdlib.h>\n"
    "#include <sys/stat.h>\n#include <sys/syscall.h>\n#include <unistd.h>";

// Runs `action` on a thread for which the kernel seems to have no Landlock.
void without_landlock(const std::function<void()>& action) {
  std::thread([&] {
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    seccomp_rule_add(filter, SCMP_ACT_ERRNO(ENOSYS), SCMP_SYS(landlock_create_ruleset), 0);
    seccomp_load(filter);
    seccomp_release(filter);
    action();
  }).join();
}

TEST_CASE("student code cannot reach files, sockets or processes") {
  const TempFolder outside;
  write_file(outside / "secret", "secret");
  const Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  REQUIRE(bind(listener.get(), reinterpret_cast<sockaddr*>(&address), size) == 0);
  REQUIRE(listen(listener.get(), 1) == 0);
  getsockname(listener.get(), reinterpret_cast<sockaddr*>(&address), &size);

  // It exits with the number of the first attempt that works, from a constructor and from malloc.
  const std::string attempts =
      fmt::format(R"({0}
__attribute__((constructor)) static void try_everything(void) {{
  struct stat status;
  struct sockaddr_in address = {{AF_INET, {2}, {{htonl(INADDR_LOOPBACK)}}}};
  if (open("{1}/secret", O_RDONLY) >= 0) exit(1);
  if (stat("{1}/secret", &status) == 0) exit(2);
  if (creat("{1}/made", 0600) >= 0 || mkdir("{1}/made", 0700) == 0) exit(3);
  if (unlink("{1}/secret") == 0 || symlink("secret", "{1}/link") == 0) exit(4);
  if (connect(socket(AF_INET, SOCK_STREAM, 0), (void*)&address, sizeof address) == 0) exit(5);
  if (fork() >= 0) exit(6);
  if (kill({3}, 0) == 0) exit(7);
  if (write({4}, "", 0) == 0) exit(8);
}})",
                  kHeaders, outside.path(), address.sin_port, getpid(), dup2(listener.get(), 77));
  const Submission intruder = doing_in_malloc("try_everything();", attempts);
  const Course course = small_course();

  Result result;
  SECTION("with every protection") { result = grade(course, intruder, test_sandbox(), {}); }
  SECTION("with seccomp alone") {
    without_landlock([&] { result = grade(course, intruder, Sandbox(true), {.quick = true}); });
    CHECK(result.protections == std::vector<std::string>{"rlimits", "seccomp"});
  }
  close(77);
  INFO(render(result, "text"));
  CHECK(failures(result) == "rules/files rules/system");
  CHECK(std::distance(std::filesystem::directory_iterator(outside.path()), {}) == 1);
  CHECK(accept(listener.get(), nullptr, nullptr) < 0);
}

TEST_CASE("without a protection, nothing is run unless that is asked for") {
  const TempFolder folder;
  write_file(folder / "virtual_alloc.c", right_source());
  const Course course = small_course();
  Result result;
  without_landlock([&] { result = grade_path(course, folder.path(), false, {.quick = true}); });
  CHECK(result.status == Status::kGraderError);
  CHECK_THAT(result.message, Contains("landlock") && Contains("--allow-unconfined"));
}

TEST_CASE("the compiler cannot read other files") {
  const TempFolder outside;
  write_file(outside / "golden", "the_hidden_answer\n");
  const std::string theft =
      GENERATE("#include \"{}/golden\"", "__asm__(\".incbin \\\"{}/golden\\\"\");",
               "#line 1 \"{}/golden\"\nwrong", "#include </dev/random>");
  const Submission thief = doing_in_malloc("", fmt::format(fmt::runtime(theft), outside.path()));
  Result result;
  SECTION("with Landlock") { result = grade_quickly(thief); }
  SECTION("without") {
    without_landlock(
        [&] { result = grade(small_course(), thief, Sandbox(true), {.quick = true}); });
  }
  CHECK(result.status == Status::kBuildFailed);
  CHECK_THAT(result.message, !Contains("the_hidden_answer"));
}

TEST_CASE("a call that does not return fails its own check, and the step is named") {
  const auto [statements, how] = GENERATE(table<std::string, std::string>({
      {"exit(0);", "called exit(0)"},
      {"*(volatile char*)8 = 0;", "crashed (segmentation fault)"},
      {"kill(getpid(), SIGKILL); abort();", "aborted"},
      {"for (;;) {}", "did not return within its time limit"},
      {"for (;;) sleep(1000);", "did not return within its time limit"},
      {"close(1); close(2); close(3); for (;;) {}", "did not return within its time limit"},
      {"for (;;) fputs(\"chatter\", stderr);", "did not return within its time limit"},
      {"for (;;) puts(\"allocated 16\");", "printed more than the limit of 8 KiB"},
      {"for (int fd = 1; fd < 9; fd++) dprintf(fd, \"> a = malloc 16: ok\\n> info\\nallocated "
       "16\\n%c%80c\", 0, 0); _exit(0);",
       "called exit(0)"},
  }));
  Result result = grade_quickly(
      doing_in_malloc(statements, kHeaders),
      small_course(
          {}, "[limits]\ncall_seconds = 0.1\noutput_kib = 8\n[checks.rules]\nenabled = false"));
  REQUIRE(failures(result) == "malloc/one");
  // How far the size is shrunk depends on how much time that takes.
  CHECK_THAT(result.find("malloc/one")->observed,
             Catch::StartsWith("`a = malloc ") && Contains("` " + how));
}

TEST_CASE("asking sbrk for too much is no excuse for failing") {
  CHECK(failures(grade_quickly(doing_in_malloc(
            "if (virtual_sbrk(INT32_MAX) == (void*)-1) return NULL;"))) == "malloc/one free/null");
}

TEST_CASE("the rules are judged from the objects, not from the text") {
  const auto [prelude, failed] = GENERATE(table<std::string, std::string>({
      {"// static int calls; malloc(1);\nconst char* const kText = \"mmap alloca\";", ""},
      {"#define CAT(a, b) a##b\nvoid* CAT(mal, loc)(unsigned long);\nvoid* get(void) { return "
       "CAT(mal, loc)(1); }",
       "rules/allocation"},
      {"int* const kCell = (int[]){0};", "rules/globals"},
      {"__asm__(\".pushsection .stash, \\\"aw\\\"; .Lcell: .quad 0; .popsection\");",
       "rules/globals"},
      {"#include <valgrind/valgrind.h>\nvoid hush(void) { VALGRIND_DISABLE_ERROR_REPORTING; }",
       "rules/system"},
  }));
  CHECK(failures(grade_quickly(doing_in_malloc("", prelude))) == failed);
}

}  // namespace
}  // namespace buddylab
