#include <archive.h>
#include <archive_entry.h>

#include <filesystem>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/encoding.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/submission/build/compiler_versions.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

using Catch::Contains;

std::string zip(const Files& files) { return make_archive(files, ArchiveFormat::kZip); }

// Writes the files, and loads `path` among them.
Submission load(const Files& files, const std::string& path = "") {
  static const Course course = small_course();
  const TempFolder folder;
  write_files(folder.path(), files);
  return load_submission(folder / path, course.assignment->interface());
}

TEST_CASE("every way of packing gives the same files") {
  const Files clean = {{"virtual_alloc.c", "// café\nint x;\n"}};
  const std::string& text = clean.begin()->second;
  const Files nested = {{"Zoë's work/final (2)/virtual_alloc.c", text},
                        {"__MACOSX/Zoë's work/._virtual_alloc.c", "junk"},
                        {"notes.pdf", "%PDF"}};
  CHECK(load(clean, "virtual_alloc.c").files == clean);
  CHECK(load(nested).files == clean);
  CHECK(load({{"virtual_alloc.c.txt", text}}).files == clean);
  CHECK(load({{"handin.c", zip(clean)}}).files == clean);
  CHECK(load({{"empty.zip", zip({})}}).files.empty());
  CHECK(load({{"buddy.c", right_source()},
              {"old.zip", "damaged"},
              {"long.trace", std::string(3 << 20, ' ')}})
            .files.size() == 2);
  CHECK(load({{"a b.ZIP", zip(nested)}}, "a b.ZIP").files == clean);
  CHECK(load({{"upload", make_archive(nested, ArchiveFormat::kTarGz)}}, "upload").files == clean);
  CHECK(load({{"outer.zip", zip({{"inner.zip", zip({{"src\\virtual_alloc.c", text}})}})}}).files ==
        clean);
  CHECK(load({{"virtual_alloc.c", text}, {"backup.zip", "damaged"}}).files == clean);
  for (const Encoding encoding : {Encoding::kUtf8Bom, Encoding::kUtf16Le, Encoding::kWindows1252}) {
    CHECK(load({{"virtual_alloc.c", from_utf8("// café\r\nint x;\r\n", encoding)}}).files == clean);
  }
}

TEST_CASE("what is not graded costs nothing, however much there is of it") {
  Files files = {{"lab/virtual_alloc.c", "work"}, {"lab/video.mp4", std::string(65 << 20, 'v')}};
  for (int i = 0; i <= 5000; ++i) {
    files["lab/.git/" + std::to_string(i) + ".c"];
    files["lab/node_modules/" + std::to_string(i)];
  }
  CHECK(load({{"a.tar", make_archive(files, ArchiveFormat::kTar)}}, "a.tar").files ==
        Files{{"virtual_alloc.c", "work"}});
}

TEST_CASE("a name that is not the UTF-8 it claims to be loses no file") {
  std::string packed = zip({{"Zoë/virtual_alloc.c", "work"}});
  for (std::size_t at = 0; (at = packed.find("ë")) != std::string::npos;)
    packed.replace(at, 2, "\xEB\xEB");
  CHECK(load({{"a.zip", packed}}).files == Files{{"virtual_alloc.c", "work"}});
}

TEST_CASE("a tar that is compressed with zstd is opened, whatever its name") {
  const TempFolder folder;
  archive* const tar = archive_write_new();
  archive_write_set_format_pax(tar);
  archive_write_add_filter_zstd(tar);
  archive_write_open_filename(tar, (folder / "handin").c_str());
  archive_entry* const entry = archive_entry_new();
  archive_entry_set_pathname(entry, "virtual_alloc.c");
  archive_entry_set_mode(entry, AE_IFREG);
  archive_write_header(tar, entry);
  archive_entry_free(entry);
  archive_write_free(tar);
  CHECK(load_submission(folder / "handin", small_course().assignment->interface())
            .files.contains("virtual_alloc.c"));
}

TEST_CASE("a RAR archive is opened") {
  // Version 4 of the format, with the one file a.c, which holds "work" and is not compressed.
  using namespace std::string_literals;
  const std::string rar =
      "\x52\x61\x72\x21\x1A\x07\x00\xCF\x90\x73\x00\x00\x0D\x00\x00\x00\x00\x00\x00\x00"
      "\x06\x69\x74\x00\x80\x23\x00\x04\x00\x00\x00\x04\x00\x00\x00\x03\x80\x68\x4E\x53"
      "\x21\x00\x00\x00\x14\x30\x03\x00\xA4\x81\x00\x00\x61\x2E\x63\x77\x6F\x72\x6B"s;
  CHECK(load({{"handin", rar}}, "handin").files == Files{{"a.c", "work"}});
}

TEST_CASE("an untouched starter gives way to the real work, and the report says what was graded") {
  const std::string starter = small_course().assignment->data().starter.at("virtual_alloc.c");
  const Result beside =
      grade_quickly(load({{"virtual_alloc.c", starter}, {"final.c", right_source()}}));
  CHECK(beside.files == std::vector<std::string>{"final.c"});
  CHECK_THAT(beside.notes.at(0), Contains("an untouched starter: virtual_alloc.c"));
  CHECK(beside.doubts.empty());
  CHECK(grade_quickly(load({{"virtual_alloc.c", starter},
                            {"work.zip", zip({{"virtual_alloc.c", right_source()}})}}))
            .score == 100);
  CHECK(
      grade_quickly(load({{"virtual_alloc.c", right_source()}, {"final.c", right_source() + " "}}))
          .doubts.size() == 1);
}

TEST_CASE("a function that only prints, or quiets a warning, does no work") {
  CHECK(outline("void a(int* p) { dbg_printf(\"a\"); p = p; } void b(int* p) { p = p + 1; }")
            .working_functions == std::set<std::string>{"b"});
}

TEST_CASE("what only some versions of gcc refuse costs nothing") {
  CHECK(with_statements_after_labels(
            "a.c:2:3: error: a label can only be part of a statement and a declaration is not\n"
            "a.c:3:1: error: label at end of compound statement\n"
            "b.c:1:1: error: label at end of compound statement\n",
            "a.c", "case 1: /* : */\n  int n = a ? b : c;\nend: }") ==
        "case 1:; /* : */\n  int n = a ? b : c;\nend:; }");
  const Result result = grade_quickly(
      {{{"virtual_alloc.cc", "#include \"starter.h\"\nint most() { return std::max(1, 2); }"},
        {"starter.h", small_course().assignment->data().starter.at("virtual_alloc.c")}}});
  CHECK(result.status == Status::kGraded);
  CHECK_THAT(result.notes.at(0), Contains("lacks an #include"));
}

TEST_CASE("an upload over a limit, or damaged, is refused with the cause") {
  Files many;
  for (int i = 0; i <= 5000; ++i) many[std::to_string(i) + ".c"];
  std::string deep;
  for (int i = 0; i < 40; ++i) deep += "d/";
  const std::string whole = zip({{"virtual_alloc.c", right_source()}});
  CHECK_THROWS_WITH(load({{"a.zip", zip(many)}}), Contains("limit of 5000 files"));
  CHECK_THROWS_WITH(load({{"a.zip", zip({{deep + "a.c", ""}})}}), Contains("folders nest deeper"));
  CHECK_THROWS_WITH(load({{"a.zip", zip({{"b.zip", zip({{"c.zip", zip({{"d.zip", whole}})}})}})}}),
                    Contains("archives nest deeper"));
  CHECK_THROWS_WITH(load({{"a.zip", zip({{"zeros.trace", std::string(65 << 20, '\0')}})}}),
                    Contains("limit of 64 MiB"));
  CHECK_THROWS_WITH(load({{"a.zip", zip({{"a.c", std::string(3 << 20, ' ')}})}}),
                    Contains("a.c is larger than the limit of 2 MiB"));
  CHECK_THROWS_WITH(load({{"a.zip", whole.substr(0, whole.size() / 2)}}),
                    Contains("a.zip: the archive is damaged"));
  CHECK_THROWS_WITH(load({}, "absent"), Contains("No such file"));
}

TEST_CASE("neither paths nor links lead out of a submission") {
  const TempFolder top;
  write_files(top.path(), {{"secret.c", "secret"},
                           {"student/a.c", "#include \"../secret.c\"\n#include \"link.c\"\n"}});
  std::filesystem::create_symlink(top / "secret.c", top / "student/link.c");
  archive* const tar = archive_write_new();
  archive_write_set_format_pax(tar);
  archive_write_open_filename(tar, (top / "links.tar").c_str());
  for (const std::string& path :
       {std::string("link.c"), std::string("a/../../escape.c"), top / "absolute.c"}) {
    archive_entry* const entry = archive_entry_new();
    archive_entry_set_pathname(entry, path.c_str());
    archive_entry_set_mode(entry, path == "link.c" ? AE_IFLNK : AE_IFREG);
    if (path == "link.c") archive_entry_set_symlink(entry, (top / "secret.c").c_str());
    archive_write_header(tar, entry);
    archive_entry_free(entry);
  }
  archive_write_free(tar);

  const Interface interface = small_course().assignment->interface();
  CHECK(load_submission(top / "student", interface).files.size() == 1);
  CHECK(load_submission(top / "student/a.c", interface).files.size() == 1);
  const Submission unpacked = load_submission(top / "links.tar", interface);
  CHECK(unpacked.files.empty());
  CHECK(unpacked.notes.size() == 3);
}

TEST_CASE("the allocator is found and built in the folders that students send") {
  const std::string& right = right_source();
  const std::string uses_helper =
      "#include \"helpers.h\"\n" + replaced(right, "UINT64_C(1) << order;", "remove(order);");
  const std::string split =
      replaced(uses_helper, "#include <stdio.h>", "int printf(const char*, ...);");
  const std::string helper = "unsigned long remove(int order) { return 1UL << order; }";
  const auto [about, files] = GENERATE_COPY(table<std::string, Files>({
      {"any letter case",
       {{"Virtual_Alloc.C", "#include \"SUB/Extra.h\"\n" + right}, {"sub/EXTRA.H", ""}}},
      {"another name", {{"-mine.c", right}, {"tests.c", "int main(void) { return 0; }"}}},
      {"an empty header", {{"virtual_alloc.c", right}, {"virtual_sbrk.h", "// Left empty."}}},
      {"a simulator in the header",
       {{"virtual_alloc.c", right},
        {"virtual_sbrk.h", "char all[9];\nvoid* virtual_sbrk(int n) { return all; }"}}},
      {"two equal copies", {{"a/virtual_alloc.c", right}, {"b/virtual_alloc.c", right}}},
      {"a helper with a name from libc, among old copies and tests",
       {{"src/virtual_alloc.c", split},
        {"include/helpers.h", "unsigned long remove(int);"},
        {"src/helpers.c", helper},
        {"src/helpers_old.c", "unsigned long remove(int order) { return 0; }"},
        {"src/broken.c", "no C"},
        {"src/tests.c", "int printf(const char* text, ...) { return 0; }\nint main(void) {}"}}},
      {"a constant in a second file",
       {{"virtual_alloc.c", "extern const int kOne;\nint one(void) { return kOne; }\n" + right},
        {"data.c", "const int kOne = 1;"}}},
  }));
  INFO(about);
  CHECK(failures(grade_quickly(load(files))).empty());
}

TEST_CASE("the flags of the Makefile beside the allocator are read, however it is packed") {
  const Files files = {{"lab/virtual_alloc.c", right_source()},
                       {"lab/Makefile", "FAST=-DNDEBUG -O2\r\nCFLAGS = -Wall -m64 # -m32\r\n"},
                       {"Makefile", "CFLAGS = -m32"}};
  CHECK(load(files).make_flags == " -m64 -DNDEBUG");
  CHECK(load(files, "lab/virtual_alloc.c").make_flags == " -m64 -DNDEBUG");
  CHECK(load({{"lab.zip", zip(files)}}).make_flags == " -m64 -DNDEBUG");
  CHECK(load(files).files.size() == 1);
  CHECK_FALSE(load({{"virtual_alloc.c", right_source()}}).make_flags);
  CHECK_FALSE(
      load({{"virtual_alloc.c", right_source()}, {"Makefile", "include rules.mk"}}).make_flags);
}

TEST_CASE("a broken rule is never placed in a header of the system") {
  const std::string source = R"(#include <vector>
#include "virtual_alloc.h"
void init_allocator(void*, uint8_t, uint8_t order) { std::vector<int> list(order); }
void* virtual_malloc(void* heap, uint32_t) { return heap; }
int virtual_free(void*, void*) { return 1; }
void* virtual_realloc(void*, void*, uint32_t) { return nullptr; }
void virtual_info(void*) {})";
  CHECK_THAT(
      explain_check(small_course(), {{{"virtual_alloc.cc", source}}}, "rules/allocation").observed,
      Catch::StartsWith("virtual_alloc.cc") && !Contains("/usr/"));
}

TEST_CASE("a plain inline function links, and C in a file called .C is still C") {
  const std::string source =
      replaced(right_source(), "static uint64_t size_of_order", "inline uint64_t size_of_order");
  CHECK(failures(grade_quickly(load({{GENERATE("virtual_alloc.c", "VIRTUAL_ALLOC.C"), source}})))
            .empty());
}

TEST_CASE("an upload that a platform has renamed is known by its contents") {
  const std::string cxx = R"(#include <algorithm>
#include "virtual_alloc.h"
void init_allocator(void*, uint8_t, uint8_t) { virtual_sbrk(std::max(64, 1)); }
void* virtual_malloc(void* heap, uint32_t) { return heap; }
int virtual_free(void*, void*) { return 1; }
void* virtual_realloc(void*, void*, uint32_t) { return nullptr; }
void virtual_info(void*) {})";
  const std::string c = right_source() + "int class;\n";
  const std::string name = GENERATE("handin.c", "handin.cc", "handin.tgz", "handin");
  const auto build = [&](const std::string& bytes) {
    return build_for(small_course(), load({{name, bytes}}, name), test_sandbox())
        .defines("virtual_free");
  };
  CHECK(build(cxx));
  CHECK(build(c));
  CHECK(build(zip({{"virtual_alloc.c", c}})));
  CHECK_THROWS_WITH(build(cxx + "int x = misspelt;"), Contains("misspelt"));
}

TEST_CASE("a C++ submission needs no extern \"C\", and <iostream> is not a global") {
  const std::string name = GENERATE("virtual_alloc.cpp", "virtual_alloc.C");
  const std::string source = R"(#include <algorithm>
#include <iostream>
#include "virtual_alloc.h"
void init_allocator(void*, uint8_t, uint8_t) { virtual_sbrk(std::max(64, 1)); }
void* virtual_malloc(void* heap, uint32_t) { return heap; }
int virtual_free(void*, void*) { return 1; }
void* virtual_realloc(void*, void*, uint32_t) { return nullptr; }
void virtual_info(void*) {
  std::ios::sync_with_stdio(false);
  std::cout << "allocated 16\nfree 16\nfree 32\n";
})";
  CHECK(build_for(small_course(), load({{name, source}}), test_sandbox()).writable_bytes() == 0);
  // That check earns nothing from a free that always refuses.
  CHECK(failures(grade_quickly(
            load({{name, source}, {"virtual_alloc.h", "int virtual_free(void*, void*);"}}))) ==
        "free/null");
}

TEST_CASE("a file that is named is the one graded") {
  const Files files = {{"virtual_alloc.c", right_source()},
                       {"virtual_alloc.h", ""},
                       {"old.c", "#include \"virtual_alloc.h\"\nwrong"},
                       {"handin", right_source()}};
  CHECK(grade_quickly(load(files, "old.c")).status == Status::kBuildFailed);
  CHECK(failures(grade_quickly(load(files, "handin"))).empty());
}

TEST_CASE("a submission that cannot be built is told why") {
  const auto [files, cause] = GENERATE(table<Files, std::string>({
      {{{"report.pdf", ""}}, "has no virtual_alloc.c"},
      {{{"a/virtual_alloc.c", "1"}, {"b/virtual_alloc.c", "2"}},
       "two different allocators, a/virtual_alloc.c and b/virtual_alloc.c"},
      {{{"virtual_alloc.c", "\nint x = ;"}}, "virtual_alloc.c:2:9: error"},
      {{{"virtual_alloc.c", replaced(right_source(), "void virtual_info", "void info")}},
       "does not define virtual_info"},
      {{{"virtual_alloc.c", right_source() + "void f(void);\nvoid g(void) { f(); }"}},
       "undefined reference to `f'"},
      {{{"virtual_alloc.c", right_source() + "void f(void);\nvoid g(void) { f(); }"},
        {"f.c", "void f(void) { oops }"}},
       "f.c:1:16: error"},
  }));
  const Result result = grade_quickly(load(files));
  CHECK(result.status == Status::kBuildFailed);
  CHECK(result.score == 0);
  CHECK_THAT(result.message, Contains(cause));
}

}  // namespace
}  // namespace buddylab
