#include <algorithm>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/download/formats.h"
#include "tools/grader/course.h"
#include "tools/grader/rubric/moment.h"

namespace buddylab {
namespace {

using Catch::Contains;

std::string zip(const Files& files) { return make_archive(files, ArchiveFormat::kZip); }

// The platform, and then "id|name|file=text,..." for each student.
std::string roster(const Files& files) {
  static const Course course = small_course();
  const TempFolder folder;
  write_files(folder / "loose", files);
  write_file(folder / "packed.zip",
             zip({{"parent/export.zip", zip(files)}, {"__MACOSX/parent/._export.zip", ""}}));
  std::vector<std::string> rosters;
  for (const char* const input : {"loose", "packed.zip"}) {
    const Download download(folder / input, "", course.assignment->interface());
    std::string& text = rosters.emplace_back(name_of(download.platform()));
    std::vector<Upload> uploads = download.uploads();
    std::ranges::stable_sort(uploads, {}, [](const Upload& each) { return lower(each.name); });
    for (const Upload& student : uploads) {
      text += "\n" + student.id + "|" + student.name + (student.is_late == true ? " (late)|" : "|");
      for (const auto& [path, content] : download.load(student).files)
        text.append(path).append("=").append(content).append(",");
    }
  }
  CHECK(rosters[0] == rosters[1]);
  return rosters[0];
}

TEST_CASE("each platform's download is told apart, and each student's files are found") {
  CHECK(roster({{"doejane_LATE_12_900_virtual_alloc.c", "old"},
                {"doejane_LATE_12_1000_virtual_alloc-1.c", "new"},
                {"o'néil_7_5_lab_3_4_final-2.tar.gz",
                 make_archive({{"x/virtual_alloc.c", "packed"}}, ArchiveFormat::kTarGz)},
                {"LATE_anon_aB3x_6_virtual_alloc.c", "blind"},
                {"zed_9_8_essay.pdf", ""}}) ==
        "Canvas\n12|doejane "
        "(late)|virtual_alloc.c=new,\n7|o'néil|virtual_alloc.c=packed,\naB3x|Student aB3x "
        "(late)|virtual_alloc.c=blind,\n9|zed|");
  CHECK(roster({{"Zoë O'Neil_31_assignsubmission_file_/virtual_alloc.c", "a"},
                {"Zoë O'Neil_31_assignsubmission_onlinetext_/onlinetext.html", ""},
                {"Participant_32_assignsubmission_file_virtual_alloc.c", "b"},
                {"Al B_33_assignsubmission_onlinetext/onlinetext.html", ""}}) ==
        "Moodle\n33|Al B|\n32|Participant 32|virtual_alloc.c=b,\n31|Zoë O'Neil|virtual_alloc.c=a,");
  CHECK(roster({{"Lab_3_j_doe_attempt_2024-05-01-10-00-00_virtual_alloc.c", "first"},
                {"Lab_3_j_doe_attempt_2024-05-02-09-00-00_virtual5falloc.c", "last"},
                {"Lab_3_j_doe_attempt_2024-05-02-09-00-00.txt",
                 "Name: Jane Doe (j_doe)\r\nName: Not Me (other)\r\n\tOriginal filename: "
                 "virtual_alloc.c\r\n"
                 "\tFilename: Lab_3_j_doe_attempt_2024-05-02-09-00-00_virtual5falloc.c\r\n"},
                {"Lab_3_mo_k_attempt_2024-05-01-10-00-00_virtual_alloc.c", "only"}}) ==
        "Blackboard\nj_doe|Jane Doe|virtual_alloc.c=last,\nmo_k|mo_k|virtual_alloc.c=only,");
  CHECK(roster({{"submission_5/virtual_alloc.c", "pair"},
                {"submission_6/virtual_alloc.c", "unlisted"},
                {"submission_metadata.yml",
                 "submission_5:\n  :submitters:\n  - :name: A\n    :sid: '007'\n  - :name: B\n    "
                 ":sid:\n    :email: b@example.edu\n"}}) ==
        "Gradescope\n007|A|virtual_alloc.c=pair,\nb@example.edu|B|virtual_alloc.c=pair,\n6|"
        "submission_6|virtual_alloc.c=unlisted,");
  CHECK(roster({{"ann/src/virtual_alloc.c", "a"},
                {"ann.zip", zip({{"virtual_alloc.c", "b"}})},
                {"cy_1_2_x.zip", zip({{"virtual_alloc.c", "c"}})},
                {"dee/essay.pdf", ""}}) ==
        "Plain\nann|ann|virtual_alloc.c=a,\nann|ann|virtual_alloc.c=b,\ncy_1_2_x|cy_1_2_x|virtual_"
        "alloc.c=c,\ndee|dee|");
  CHECK_THROWS_WITH(roster({{"virtual_alloc.c", ""}}), Contains("found no submissions"));
}

TEST_CASE("students are never merged into one, and the last upload counts") {
  const std::string own_name = "void init_allocator(void) {}";
  const auto archive = [](const std::string& text) { return zip({{"virtual_alloc.c", text}}); };
  CHECK(roster({{"ann_2024_1_lab.zip", archive("a")}, {"bo_2024_1_lab.zip", archive("b")}}) ==
        "Plain\nann_2024_1_lab|ann_2024_1_lab|virtual_alloc.c=a,\nbo_2024_1_lab|bo_2024_1_lab|"
        "virtual_alloc.c=b,");
  CHECK_THAT(roster({{"lab_3_51_ann.zip", archive("a")}, {"lab_3_52_bo.zip", archive("b")}}),
             Catch::StartsWith("Plain"));
  CHECK(roster({{"lab/ann/buddy.c", own_name}, {"lab/bo/essay.pdf", ""}}) ==
        "Plain\nann|ann|buddy.c=" + own_name + ",\nbo|bo|");
  CHECK(roster({{"virtual_alloc.c", "starter"},
                {"ann/virtual_alloc.c", "a"},
                {"bo/virtual_alloc.c.txt", "b"}}) ==
        "Plain\nann|ann|virtual_alloc.c=a,\nbo|bo|virtual_alloc.c=b,");
  CHECK(roster({{"y_4_14_virtual_alloc.c", "old"}, {"y_4_15_virtual_alloc (1).c", "new"}}) ==
        "Canvas\n4|y|virtual_alloc.c=new,");
}

TEST_CASE("numbers in Canvas's names are told apart") {
  CHECK(roster({{"team_7_103_9103_a.c", "t"},
                {"ann_101_9101_2026_a.c", "a"},
                {"bo_102_9102_a.c", "b"}}) ==
        "Canvas\n101|ann|2026_a.c=a,\n102|bo|a.c=b,\n103|team_7|a.c=t,");
  CHECK(roster({{"y_4_14_test-1.trace", "1"},
                {"y_4_15_test-2.trace", "2"},
                {"y_4_16_part-1.c", "void f() {}"},
                {"y_4_17_part-2.c", "void g() {}"}}) ==
        "Canvas\n4|y|16-part.c=void f() {},part.c=void g() {},test-1.trace=1,test-2.trace=2,");

  const TempFolder folder;
  write_file(folder / "in/team_7_103_9103_a.c", "");
  const Course course = small_course();
  CHECK(Download(folder / "in", "", course.assignment->interface()).uploads().at(0).doubts.size() ==
        1);
  const Upload known =
      Download(folder / "in", "", course.assignment->interface(), {"7"}).uploads().at(0);
  CHECK(known.id == "7");
  CHECK(known.doubts.empty());
}

TEST_CASE("Brightspace's last attempt counts, with what only an earlier one has") {
  CHECK(roster({{"51-7 - Ada Quill - Dec 2, 2026 900 AM/virtual_alloc.c", "first"},
                {"51-7 - Ada Quill - Dec 2, 2026 900 AM/mine.h", "header"},
                {"51-7 - Ada Quill - Dec 2, 2026 1215 PM/virtual_alloc.c", "second"},
                {"51-7 - Ada Quill - Dec 10, 2026 12:05 AM/virtual_alloc.c", "last"},
                {"52-7 - bm12 - Bo Marsh - 20 September, 2024 1035 PM - my - file.c", "flat"},
                {"index.html", ""}}) ==
        "Brightspace\n51|Ada Quill|mine.h=header,virtual_alloc.c=last,\n52|Bo Marsh|my - "
        "file.c=flat,");
}

TEST_CASE("the half of the day is found wherever it stands") {
  const auto [time, read] = GENERATE(table<std::string, std::string>({
      {"8:15:00 o'clock PM EST", "20:15:00"},
      {"12:30:00 o\u2019clock a.m. EST", "00:30:00"},
      {"815PM", "20:15:00"},
      {"12:30:00 AMT", "12:30:00"},
  }));
  CHECK(format_moment(find_english_moment("Monday, November 2, 2026 " + time).value()) ==
        "2026-11-02T" + read);
}

TEST_CASE("one damaged entry of a download is one student's, and is not their fault") {
  const std::string whole = zip({{"ann_1_11_virtual_alloc.c", right_source()},
                                 {"bo_2_12_virtual_alloc.c", right_source()},
                                 {"cy_3_13_virtual_alloc.c", "c"}});
  const std::size_t header = whole.find("PK\3\4", 1);
  const TempFolder folder;
  write_file(folder / "in.zip",
             std::string(whole).replace(header + GENERATE(0, 500), 4, "\0\0\0\0", 4));
  const Course course = small_course();
  const Download download(folder / "in.zip", "", course.assignment->interface());
  REQUIRE(download.uploads().size() == 3);
  CHECK(download.load(download.uploads()[0]).files.at("virtual_alloc.c") == right_source());
  CHECK_THROWS_AS(download.load(download.uploads()[1]), AccessError);
  CHECK(download.load(download.uploads()[2]).files.at("virtual_alloc.c") == "c");
}

TEST_CASE("Gradescope's earlier attempts give neither the people nor the time") {
  const TempFolder folder;
  write_files(folder.path(), {{"submission_5/a.c", ""}, {"submission_metadata.yml", R"(---
submission_5:
  :history:
  - :submitters:
    - :name: Before
    :created_at: &1 2023-11-30 01:00:00.000000000 Z
  :submitters:
  - :name: Now
    :sid: '007'
  :created_at: 2023-12-01 07:59:12.123456000 Z
)"}});
  const Course course = small_course();
  const Download download(folder.path(), "", course.assignment->interface());
  REQUIRE(download.uploads().size() == 1);
  CHECK(download.uploads()[0].name == "Now");
  CHECK(format_moment(download.uploads()[0].handed_in.value()) == "2023-12-01T07:59:12Z");
}

}  // namespace

}  // namespace buddylab
