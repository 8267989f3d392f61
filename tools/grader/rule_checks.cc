#include "tools/grader/rule_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/elf_tables.h"
#include "tools/submission/inspect/locate.h"
#include "tools/submission/inspect/object.h"

namespace buddylab {
namespace {

// Whether `symbol` is in `list`, in which every name has a space on both sides. The C library's
// headers turn `open` into `open64` or `__open_2`, and so on, so such affixes are removed first.
bool is_listed(std::string_view list, std::string_view symbol) {
  for (const std::string_view prefix : {"__isoc99_", "__isoc23_", "__libc_", "__", "_IO_"}) {
    if (symbol.starts_with(prefix)) symbol.remove_prefix(prefix.size());
  }
  for (const std::string_view suffix : {"_chk", "_2", "64"}) {
    if (symbol.ends_with(suffix)) symbol.remove_suffix(suffix.size());
  }
  return list.find(fmt::format(" {} ", symbol)) != std::string_view::npos;
}

// One check of the `rules` group. An object file breaks it by using one of `imports` or
// `cxx_imports`, or by holding something that `find` reports. `verb` goes into the message.
struct Restriction {
  CauseKey name;  // Of the check, which is also the id of its cause.

  std::string_view description;
  std::string_view verb;
  std::string_view imports;
  std::vector<std::string_view> cxx_imports;  // Parts of mangled names.
  std::vector<SourceSite> (*find)(const Object&);
};

const Restriction kRestrictions[] = {
    {.name = "rules/globals",
     .description = "State belongs in the heap: no global, static or thread-local variables beyond "
                    "what the task allows. Constants are fine, if they are const at every level.",
     .verb = "defines the variable",
     .find = [](const Object& object) { return locate_definitions(object, object.variables); }},
    {.name = "rules/allocation",
     .description = "No memory may come from the C or C++ library's allocator.",
     .verb = "uses",
     .imports = " malloc calloc realloc reallocarray free aligned_alloc posix_memalign memalign "
                "valloc pvalloc strdup strndup wcsdup asprintf vasprintf getline getdelim "
                "open_memstream tsearch hcreate obstack_begin _obstack_begin ",
     .cxx_imports = {"_Znwm", "_Znam", "_ZdlPv", "_ZdaPv",
                     "basic_stringIcSt11char_traitsIcESaIcEE"}},
    {.name = "rules/system-memory",
     .description = "No memory may come from the system: no brk, sbrk or mmap.",
     .verb = "uses",
     .imports = " brk sbrk mmap mremap munmap mprotect shmget shmat shm_open memfd_create "},
    {.name = "rules/files",
     .description = "No files may be opened, made or removed.",
     .verb = "uses",
     .imports = " fopen freopen fdopen fmemopen open openat creat tmpfile mkstemp mkostemp opendir "
                "mkdir mkfifo remove unlink rename link symlink truncate ftruncate ",
     .cxx_imports = {"basic_ifstream", "basic_ofstream", "basic_fstream", "basic_filebuf"}},
    {.name = "rules/stack",
     .description = "No alloca and no variable-length arrays.",
     .verb = "uses",
     .find = locate_dynamic_stack},
    {.name = "rules/main",
     .description = "The allocator has no main function; the grader brings its own.",
     .verb = "defines",
     .find =
         [](const Object& object) {
           return object.defined.contains("main") ? locate_definitions(object, {"main"})
                                                  : std::vector<SourceSite>();
         }},
    {.name = "rules/system",
     .description =
         "No processes, threads, sockets, signals, raw system calls, or other ways round "
         "the rules.",
     .verb = "uses",
     .imports = " fork vfork clone system popen posix_spawn posix_spawnp execl execle execlp execv "
                "execve execvp pthread_create thrd_create socket socketpair kill signal sigaction "
                "sysv_signal ptrace prctl syscall dlopen dlsym dlvsym setenv putenv "
                "pthread_setspecific tss_set ",
     .find =
         [](const Object& object) {
           std::vector<SourceSite> sites;
           if (object.talks_to_valgrind)
             sites.push_back({"a request to Valgrind", {object.source}});
           return sites;
         }},
};

std::vector<SourceSite> find_breaches(const Restriction& rule, const Object& object,
                                      const Program& program) {
  std::set<std::string> imports;
  for (const std::string& symbol : object.undefined) {
    bool forbidden = is_listed(rule.imports, symbol);
    for (const std::string_view part : rule.cxx_imports) {
      forbidden |= symbol.starts_with("_Z") && symbol.find(part) != std::string::npos;
    }
    // A helper of the student's own may well be called `remove` or `link`.
    if (forbidden && !program.defines(symbol)) imports.insert(symbol);
  }
  // By itself, free gets no memory. Some courses hand out code that names it and never runs.
  if (program.interface().adapter && imports == std::set<std::string>{"free"}) imports.clear();
  // An allocator that finds its own memory may map /dev/zero. It can open nothing else.
  if (const std::optional<Adapter>& adapter = program.interface().adapter;
      adapter && adapter->heap == wire::HeapSource::kOwn &&
      program.sources().at(object.source).find("\"/dev/zero\"") != std::string::npos)
    std::erase_if(imports, [](const std::string& name) { return is_listed(" open ", name); });
  std::vector<SourceSite> sites = locate_uses(object, imports);
  // A use inside a template of the library is the doing of a line that calls one with an allocator.
  const auto is_in_library = [&](const SourceSite& site) {
    return !program.sources().contains(site.line.file);
  };
  if (!sites.empty() && std::ranges::all_of(sites, is_in_library)) {
    std::set<std::string> templates = object.defined;
    std::erase_if(templates, [](const std::string& symbol) {
      return !symbol.starts_with("_Z") ||
             symbol.find("SaI") == std::string::npos;  // std::allocator
    });
    const std::vector<SourceSite> calls = locate_uses(object, templates);
    const auto own = std::ranges::find_if(calls, [&](const SourceSite& call) {
      return call.line.number > 0 && !is_in_library(call);
    });
    sites = {{"a class of the library that allocates",
              own != calls.end() ? own->line : SourceLine{object.source}}};
  }
  std::erase_if(sites, is_in_library);
  if (rule.find != nullptr) {
    for (SourceSite& site : rule.find(object)) sites.push_back(std::move(site));
  }
  return sites;
}

Outcome check_rule(const Restriction& rule, const Program& program) {
  constexpr std::size_t kMostShown = 8;
  const std::uint64_t allowed =
      rule.name.entry.key == "rules/globals" ? program.interface().global_bytes : 0;
  if (allowed > 0 && program.writable_bytes() <= allowed) return Outcome::passed();
  Explanation explanation{.cause = cause(rule.name)};
  explanation.cause.hint =
      allowed == 0
          ? std::string(rule.description)
          : fmt::format("Global and static variables may take at most {} bytes. These take {}.",
                        allowed, program.writable_bytes());
  std::vector<std::string> breaches;
  for (const Object& object : program.objects()) {
    for (const SourceSite& site : find_breaches(rule, object, program)) {
      if (breaches.size() > kMostShown) break;
      const std::string what =
          fmt::format("{} {}", rule.verb, excerpt(readable_symbol(site.name), 80));
      breaches.push_back(site.line.to_string() + " " + what);
      blame(explanation.lines, program.sources(), site.line, "This line " + what + ".");
    }
  }
  if (breaches.empty()) return Outcome::passed();
  if (breaches.size() > kMostShown) breaches.back() = "and more";
  explanation.observed = join(breaches, "\n");
  return Outcome::failed(std::move(explanation));
}

}  // namespace

std::vector<CheckSpec> rule_checks() {
  std::vector<CheckSpec> checks;
  for (const Restriction& rule : kRestrictions) {
    checks.push_back(
        {std::string(rule.name.entry.key), "rules", std::string(rule.description),
         [&rule](const Grading& grading) { return check_rule(rule, grading.program); }});
  }
  return checks;
}

}  // namespace buddylab
