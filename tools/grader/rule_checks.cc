#include "tools/grader/rule_checks.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/result.h"
#include "tools/submission/elf_tables.h"
#include "tools/submission/locate.h"
#include "tools/submission/object.h"
#include "tools/submission/program.h"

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
  std::string_view name;
  std::string_view title;  // The heading of a finding.
  std::string_view description;
  std::string_view verb;
  std::string_view imports;
  std::vector<std::string_view> cxx_imports;  // Parts of mangled names.
  std::vector<SourceSite> (*find)(const Object&);
};

const Restriction kRestrictions[] = {
    {.name = "globals",
     .title = "State is kept outside the heap",
     .description = "State belongs in the heap: no global, static or thread-local variables beyond "
                    "what the task allows. Constants are fine, if they are const at every level.",
     .verb = "defines the variable",
     .find = [](const Object& object) { return locate_definitions(object, object.variables); }},
    {.name = "allocation",
     .title = "The library's allocator is used",
     .description = "No memory may come from the C or C++ library's allocator.",
     .verb = "uses",
     .imports = " malloc calloc realloc reallocarray free aligned_alloc posix_memalign memalign "
                "valloc pvalloc strdup strndup wcsdup asprintf vasprintf getline getdelim "
                "open_memstream tsearch hcreate obstack_begin _obstack_begin ",
     .cxx_imports = {"_Znwm", "_Znam", "_ZdlPv", "_ZdaPv",
                     "basic_stringIcSt11char_traitsIcESaIcEE"}},
    {.name = "system-memory",
     .title = "Memory is taken from the system",
     .description = "No memory may come from the system: no brk, sbrk or mmap.",
     .verb = "uses",
     .imports = " brk sbrk mmap mremap munmap mprotect shmget shmat shm_open memfd_create "},
    {.name = "files",
     .title = "Files are used",
     .description = "No files may be opened, made or removed.",
     .verb = "uses",
     .imports = " fopen freopen fdopen fmemopen open openat creat tmpfile mkstemp mkostemp opendir "
                "mkdir mkfifo remove unlink rename link symlink truncate ftruncate ",
     .cxx_imports = {"basic_ifstream", "basic_ofstream", "basic_fstream", "basic_filebuf"}},
    {.name = "stack",
     .title = "Stack space is allocated at run time",
     .description = "No alloca and no variable-length arrays.",
     .verb = "uses",
     .find = locate_dynamic_stack},
    {.name = "main",
     .title = "There is a main function",
     .description = "The allocator has no main function; the grader brings its own.",
     .verb = "defines",
     .find =
         [](const Object& object) {
           return object.defined.contains("main") ? locate_definitions(object, {"main"})
                                                  : std::vector<SourceSite>();
         }},
    {.name = "system",
     .title = "A forbidden system function is used",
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
  std::vector<SourceSite> sites = locate_uses(object, imports);
  if (rule.find != nullptr) {
    for (SourceSite& site : rule.find(object)) sites.push_back(std::move(site));
  }
  return sites;
}

}  // namespace

const Check* rule_that_hides_memory(Result& result) {
  for (const std::string_view name :
       {"rules/allocation", "rules/system-memory", "rules/files", "rules/system"}) {
    const Check* const rule = result.find(name);
    if (rule != nullptr && rule->verdict == Verdict::kFail) return rule;
  }
  return nullptr;
}

std::vector<Check> rule_checks() {
  std::vector<Check> checks;
  for (const Restriction& rule : kRestrictions) {
    checks.push_back({.name = fmt::format("rules/{}", rule.name),
                      .group = "rules",
                      .description = std::string(rule.description)});
  }
  return checks;
}

void check_rules(const Program& program, Result& result) {
  constexpr std::size_t kMostShown = 8;
  for (const Restriction& rule : kRestrictions) {
    Check* const check = result.find(fmt::format("rules/{}", rule.name));
    if (check == nullptr) continue;
    const std::uint64_t allowed = rule.name == "globals" ? program.interface().global_bytes : 0;
    if (allowed > 0) {
      check->description =
          allowed == UINT64_MAX
              ? "Global and static variables are allowed."
              : fmt::format("Global and static variables may take at most {} bytes.", allowed);
    }
    std::vector<std::string> lines;
    for (const Object& object : program.objects()) {
      if (allowed > 0 && program.writable_bytes() <= allowed) break;
      for (const SourceSite& site : find_breaches(rule, object, program)) {
        if (lines.size() > kMostShown) break;
        const std::string what =
            fmt::format("{} {}", rule.verb, excerpt(readable_symbol(site.name), 80));
        lines.push_back(site.line.to_string() + " " + what);
        blame(check->lines, program.sources(), site.line, "This line " + what + ".");
      }
    }
    if (lines.size() > kMostShown) lines.back() = "and more";
    if (lines.empty()) {
      check->pass();
    } else {
      check->fail(join(lines, "\n"));
      check->hint = check->description +
                    (allowed > 0 ? fmt::format(" These take {}.", program.writable_bytes()) : "");
      check->title = rule.title;
    }
  }
}

}  // namespace buddylab
