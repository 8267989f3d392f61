#include <fmt/core.h>

#include <cstdlib>
#include <string>

#include "support/files/files.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"
#include "tools/classroom/download/repository_names.h"

namespace buddylab {
namespace {

using Catch::Contains;

struct GitTerm : Term {
  GitTerm() {
    request.is_git = true;
    policy("");
  }

  void policy(const std::string& more) {
    rubric = "[late]\npercent_per_day = 10\ndue = 2026-06-12T17:00:00Z\n" + more;
  }
  // Runs git in a folder of the download, and returns what it prints.
  std::string git(const std::string& where, const std::string& arguments,
                  const std::string& date = "") const {
    const std::string command =
        "mkdir -p " + folder / "in/" + where + " && GIT_COMMITTER_DATE='" + date +
        "' git -c user.name=S -c user.email=s@example.org -c init.defaultBranch=main -C " +
        folder / "in/" + where + " " + arguments + " >" + folder / "said";
    REQUIRE(std::system(command.c_str()) == 0);  // NOLINT(bugprone-command-processor)
    return std::string(trim(read_file(folder / "said")));
  }
  // Commits on a day of June, and returns the hash.
  std::string commit(const std::string& repository, int day, const Files& files) const {
    git(repository, "init -q");
    write_files(folder / "in/" + repository, files);
    git(repository, "add -A");
    git(repository, "commit -qm work", "2026-06-" + std::to_string(day) + "T12:00:00Z");
    return git(repository, "rev-parse HEAD");
  }

  const Files right = {{"virtual_alloc.c", right_source()}};
  const Files half = doing_in_malloc("for (;;) {}").files;
};

TEST_CASE("repositories lose what their names share, and no more") {
  const auto ids = [](const std::vector<std::string>& names,
                      const std::set<std::string>& known = {}) {
    return join(ids_of_repositories(names, known), " ");
  };
  CHECK(ids({"cs-lab3-ann", "cs-lab3-a-b"}) == "ann a-b");
  CHECK(ids({"ann-lab-3", "bo-x-lab-3"}) == "ann bo-x");
  CHECK(ids({"lab3-ann-lee", "lab3-ann-wu"}, {"Ann-Lee"}) == "ann-lee ann-wu");
  CHECK(ids({"lab3-group-1", "lab3-group-2"}) == "group-1 group-2");
  CHECK(ids({"lab3-ann"}) == "lab3-ann");
  CHECK(ids({"lab3-ann"}, {"ann"}) == "ann");
  CHECK(ids({"l-a", "l-b", "l-c", "l-d", "starter"}) == "a b c d starter");
}

TEST_CASE_METHOD(GitTerm, "clones, bare repositories and bundles are graded by their commits") {
  const std::string hash = commit("lab-ann", 10, right);
  const std::string late = commit("lab-bo", 14, right);
  git("", "clone -q --bare lab-ann lab-cy.git");
  git("lab-ann", "bundle create -q ../lab-dee.bundle main");
  git("lab-empty", "init -q");
  write_file(folder / "in/lab-ann/virtual_alloc.c", "never committed");
  write_file(folder / "in/scores.csv",
             "username,first_name,last_name,email\nann,,,a@example.org\n");
  give(request.gradebook, "book.csv", "ID,Email,Grade\n1,a@example.org,\nbo,,\n");
  CHECK_THAT(run(), Contains("the student's own word"));
  CHECK(column("score") == "ann=100 bo=80 cy=100 dee=100 empty=0");
  CHECK(column("commit") ==
        "ann=" + hash + " bo=" + late + " cy=" + hash + " dee=" + hash + " empty=");
  CHECK_THAT(read("gradebook.csv"), Contains("a@example.org,100") && Contains("bo,,80"));
  CHECK_THAT(read("feedback/lab-bo.md"), Contains("2 days late") && Contains(late));

  request.is_git = false;
  CHECK_THAT(run(), Contains("lab-bo: Their last commit is dated after") && Contains("Add --git"));
  CHECK(column("score") == "lab-ann=0 lab-bo=100 lab-cy.git= lab-dee= lab-empty=0");
}

TEST_CASE_METHOD(GitTerm, "each team's repository may be in a folder of its own") {
  commit("ann/ann-lab", 10, right);
  commit("bo-cy/bo-cy-lab", 10, half);
  run();
  CHECK(column("score") == "ann=100 bo-cy=50");
  commit("ann/ann-other", 10, right);
  CHECK_THROWS_WITH(run(), Contains("has several repositories"));
}

TEST_CASE_METHOD(GitTerm, "nothing in a repository is run, or can hide its files") {
  Files files = right;
  files[".gitattributes"] = "* export-ignore filter=own diff=own\n";
  commit("ann", 10, files);
  const std::string trap = folder / "trap";
  write_file(trap, "#!/bin/sh\ntouch " + folder / "sprung\n", true);
  for (const char* const key :
       {"core.fsmonitor", "core.pager", "filter.own.smudge", "filter.own.clean",
        "diff.own.textconv", "diff.external", "gpg.program"})
    git("ann", "config " + std::string(key) + " " + trap);
  write_file(folder / "in/ann/.git/hooks/post-checkout", read_file(trap), true);
  write_file(folder / "in/ann/.git/config", read_file(folder / "in/ann/.git/config") +
                                                "[git would stop at this line if it read it\n");
  request.is_git = GENERATE(true, false);
  CHECK_THAT(run(), !Contains("could not look"));
  CHECK(column("score") == "ann=100");
  CHECK_FALSE(std::filesystem::exists(folder / "sprung"));
}

TEST_CASE_METHOD(GitTerm, "work on another branch, and a starter, are named") {
  commit("ann", 10, small_course().assignment->data().starter);
  git("ann", "checkout -qb develop");
  commit("ann", 11, right);
  git("ann", "checkout -q main");
  commit("bo", 10, right);
  for (const bool is_git : {false, true}) {
    request.is_git = is_git;
    CHECK_THAT(run(),
               Contains("ann: They have code on another branch, which was not graded: develop") &&
                   Contains("ann: What was graded is the starter"));
  }
  request.branch = "develop";
  CHECK_THAT(run(), Contains("no branch or tag \"develop\""));
  CHECK(column("score") == "ann=100 bo=");
}

TEST_CASE_METHOD(GitTerm, "the late policy picks the commit") {
  commit("better", 10, half);
  commit("better", 13, right);
  commit("only-late", 10, small_course().assignment->data().starter);
  commit("only-late", 13, right);
  commit("readme", 10, right);
  commit("readme", 20, {{"README.md", "Notes"}});
  const std::string earlier = commit("tie", 10, half);
  commit("tie", 17, right);
  commit("worse", 10, right);
  commit("worse", 13, half);
  CHECK_THAT(run(), Contains("better; tie; worse: They lose marks for a late attempt"));
  CHECK(column("score") == "better=90 only-late=90 readme=100 tie=50 worse=40");
  policy("attempt = 'on-time'");
  run();
  CHECK(column("score") == "better=50 only-late=90 readme=100 tie=50 worse=100");
  policy("attempt = 'best'");
  CHECK_THAT(run(), Contains("better: They have an attempt on time too"));
  CHECK(column("score") == "better=90 only-late=90 readme=100 tie=50 worse=100");
  CHECK_THAT(column("commit"), Contains("tie=" + earlier));
  give(request.marks, "marks.csv", "id,extension_until\ntie,2026-06-17\n");
  run();
  CHECK_THAT(column("score"), Contains("tie=100"));
}

TEST_CASE_METHOD(GitTerm, "push times outrank the dates of commits") {
  const std::string first = commit("lab-ann", 10, half);
  const std::string forged = commit("lab-ann", 11, right);
  const std::string pushed = commit("lab-bo", 10, half);
  commit("lab-bo", 11, right);
  commit("lab-cy", 15, half);
  commit("lab-cy", 10, right);
  give(request.pushes, "pushes.csv",
       "id,commit,time\nann," + forged + ",2026-06-14T10:00:00+02:00\nANN," + first.substr(0, 8) +
           ",2026-06-10T12:00:00Z\nlab-bo," + pushed + ",2026-06-10T12:00:00Z\nzed," + pushed +
           ",1781000000\n");
  CHECK_THAT(run(), Contains("bo: They have other code than that of their last push") &&
                        Contains("no repository has the id \"zed\"") &&
                        Contains("For 1 student, lateness goes by") &&
                        Contains("cy: Their last commit is dated before"));
  CHECK(column("score") == "ann=80 bo=50 cy=70");
  give(request.pushes, "pushes.csv", "id,commit,time\nann," + forged + ",2026-06-14T10:00:00\n");
  CHECK_THROWS_WITH(run(), Contains("row 2") && Contains("with its zone"));
}

TEST_CASE_METHOD(GitTerm, "a push on time counts, though it was later merged in or overwritten") {
  policy("attempt = 'best'");
  std::string pushes = "id,commit,time\n";
  for (const std::string id : {"forced", "merged"}) {
    commit(id, 10, {{"README.md", "1"}});
    const std::string on_time = commit(id, 11, right);
    git(id, "reset -q --hard HEAD~");
    commit(id, 15, id == "forced" ? half : Files{{"README.md", "2"}});
    if (id == "merged") git(id, "merge -q --no-edit " + on_time);
    pushes += fmt::format("{0},{1},2026-06-11T12:00:00Z\n{0},{2},2026-06-15T12:00:00Z\n", id,
                          on_time, git(id, "rev-parse HEAD"));
  }
  give(request.pushes, "pushes.csv", pushes);
  git("", "clone -q --depth 1 file://" + folder / "in/merged shallow");
  CHECK_THAT(run(), Contains("shallow: The clone is shallow"));
  CHECK_THAT(column("score"), Catch::StartsWith("forced=100 merged=100"));
}

TEST_CASE_METHOD(GitTerm,
                 "a regrade does not bring back the penalty of an attempt that did not count") {
  commit("ann", 10, half);
  commit("ann", 20, doing_in_malloc("for (;;) {;}").files);
  write_files(folder / "regrades/ann", right);
  request.inputs.push_back(folder / "regrades");
  commit("bo", 10, right);
  for (const auto& [attempt, score] : {std::pair("last", "20"), {"on-time", "100"}, {"best", ""}}) {
    policy(fmt::format("attempt = '{}'", attempt));
    CHECK((run().find("which the regrade stands for") != std::string::npos) == (*score == '\0'));
    CHECK(column("score") == fmt::format("ann={} bo=100", score));
  }
}

TEST_CASE_METHOD(GitTerm, "a team's members get its marks, and its page has nothing private") {
  commit("lab-red", 14, right);
  commit("lab-ann", 10, right);
  give(request.gradebook, "book.csv", "ID,Grade\nann,\nhal,\nivy,\n");
  const std::string rows = "id,team,extension_days,adjust,reason\nred,,1,,\nhal,red,,,\n";
  give(request.marks, "marks.csv", rows + "ivy,red,,,\n");
  CHECK_THAT(run(), !Contains("not in the gradebook"));
  CHECK(column("score") == "ann=100 hal=90 ivy=90");
  CHECK_THAT(read("feedback/lab-red.md"), Contains("Your mark: 90"));
  give(request.marks, "marks.csv", rows + "ivy,red,,-30,Did little\n");
  run();
  CHECK_THAT(read("gradebook.csv"), Contains("hal,90") && Contains("ivy,60"));
  CHECK_THAT(read("feedback/lab-red.md"), !Contains("Did little") && !Contains("Your mark"));
  CHECK_FALSE(has_kept_any_mark());
}

}  // namespace
}  // namespace buddylab
