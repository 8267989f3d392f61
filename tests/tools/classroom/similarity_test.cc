#include "tools/classroom/similarity/similarity.h"

#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/rng.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"

namespace buddylab {
namespace {

using Catch::Contains;

// Code that shares no long stretch with that of another seed.
std::string made_up_code(std::uint64_t seed, int statements = 100) {
  Rng rng(seed, "code");
  std::vector<std::string> signs = {"+", "-", "*", "&", "|", "<<", "->", "^"};
  std::string code;
  for (int i = 0; i < statements; ++i) {
    rng.shuffle(signs);
    code += "word = word " + signs[0] + " word " + signs[1] + " word " + signs[2] + " 1;\n";
  }
  return code;
}

// Such as "0 1 2; 5 6".
std::string rings_among(const std::vector<std::string>& texts, std::size_t earlier = 0) {
  std::vector<CodeSample> samples;
  samples.reserve(texts.size());
  for (const std::string& text : texts)
    samples.push_back({samples.size() + earlier < texts.size()
                           ? CodeSample::Origin::kStudent
                           : CodeSample::Origin::kEarlierStudent,
                       "",
                       {{"a.c", text}}});
  std::vector<std::string> rings;
  for (const Ring& ring : compare_code(samples, {}, [](std::size_t, std::size_t) {}).rings) {
    CHECK(ring.pairs.size() + 1 == ring.members.size());
    std::string& text = rings.emplace_back();
    for (const std::size_t member : ring.members)
      text += (text.empty() ? "" : " ") + std::to_string(member);
  }
  return join(rings, "; ");
}

TEST_CASE("what much of a class has is discounted, and a ring of copies is not") {
  const auto with_book = [](std::uint64_t seed) {
    return made_up_code(0, 200) + made_up_code(seed);
  };
  CHECK(rings_among({with_book(1), with_book(2)}) == "0 1");
  CHECK(rings_among({with_book(1), with_book(2), with_book(3)}).empty());
  CHECK(rings_among({with_book(1), with_book(2), with_book(3), with_book(3)}, 2).empty());
  const std::string disguised =
      "/* Mine. */" + replace_all(replace_all(with_book(1), "word", "x"), " 1;", "\n2 ;");
  CHECK(rings_among({with_book(1), with_book(2), disguised, with_book(3), with_book(1),
                     with_book(1)}) == "0 2 4 5");
  CHECK(rings_among(
            {with_book(1), with_book(2), with_book(3), made_up_code(2) + made_up_code(9, 300)},
            1) == "1 3");
}

TEST_CASE_METHOD(Term, "copies are found, of each other and of work from outside the class") {
  const std::string own = "#if 0\n" + made_up_code(1) + "#endif\nvoid init_allocator(void) {}\n";
  const auto other = [&](std::uint64_t seed) {
    return replaced(own, made_up_code(1), made_up_code(seed));
  };
  write_files(folder.path(), {{"in/a/virtual_alloc.c", own},
                              {"in/b/virtual_alloc.c", replace_all(own, "word", "piece")},
                              {"in/c/virtual_alloc.c", other(2)},
                              {"in/d/virtual_alloc.c", other(3)},
                              {"in/e/virtual_alloc.c", other(4)},
                              {"in/f/virtual_alloc.c", right_source()},
                              {"in/g/virtual_alloc.c", other(5)},
                              {"old/x/virtual_alloc.c", other(2)},
                              {"old/y/virtual_alloc.c", other(6)},
                              {"suite/given.c", other(4)}});
  request.earlier = {folder / "old"};
  Course course = small_course();
  course.origin = folder / "suite";
  course.solution = {{"solution/virtual_alloc.c", other(3)}};
  write_files(course.origin, course.solution);
  CHECK_THAT(grade_class(course, test_sandbox(), request).text, Contains("e: Not compared"));
  CHECK(read("similar.csv") ==
        "first,second,similarity\na,b,100\nd,the suite's solution,100\nc,x in " +
            folder / "old,100\nf,buddylab's public allocator/example/virtual_alloc.c,100\n");
  CHECK_THAT(read("similar/a+b.html"),
             Contains("piece = piece") && Contains("word = word") && Contains("virtual_alloc.c:2"));
  CHECK_THAT(read("students/a.html"), !Contains("alike"));
  CHECK_THAT(column("id"), !Contains("x="));
  request.earlier = {folder / "nowhere"};
  CHECK_THROWS_WITH(run(), Contains("nowhere"));
}

}  // namespace
}  // namespace buddylab
