#include "tools/package/bundle.h"

#include <algorithm>

#include "support/digest.h"
#include "support/error.h"
#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/files/temp_folder.h"
#include "support/own_program.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/handout/handout.h"
#include "tools/package/embedded.h"
#include "tools/report/formats.h"

namespace buddylab {
namespace {

void add_under(Files& files, const std::string& folder, const Files& more) {
  for (const auto& [path, bytes] : more) files[folder + path] = bytes;
}

// The notices of the libraries in and beside the program; see make-notices.sh.
Files notices() {
  const TempFolder folder;
  write_file(folder / "notices", bundle_files().at("notices.tar.gz"));
  Files files;
  read_archive(folder / "notices", "the notices", {[&](const PackedFile& file) {
                 files[file.path] = file.read(std::size_t{1} << 20);
               }});
  return files;
}

// The buddylab/ folder of every bundle.
Files grader_files(const Course& course, const std::string& platform) {
  Files files = files_under(bundle_files(), "common");
  files["install.sh"] =
      replace_all(files["install.sh"], "@PACKAGES@", join(course.assignment->packages(), " "));
  files["buddylab"] = own_program();
  files.merge(notices());
  load_encoding_libraries();
  add_under(files, "lib/", own_libraries());
  add_under(files, "suite/", course.files);
  files["suite/rubric.toml"] = format_rubric(course.rubric);
  files["failure"] = render(ungraded(course, Status::kGraderError,
                                     "The grader did not finish. Please tell the course staff."),
                            platform);
  return files;
}

ArchiveFormat format_for(const std::string& out) {
  const std::string extension = extension_of(out);
  if (extension == ".zip") return ArchiveFormat::kZip;
  if (extension == ".tar") return ArchiveFormat::kTar;
  return ArchiveFormat::kTarGz;
}

// Each write_* function arranges `files` as one platform wants them, writes the bundle to `out`,
// and returns the paths that it wrote.

std::vector<std::string> write_gradescope(const Course& /*course*/, Files& files,
                                          const std::string& out) {
  write_file(out, make_archive(files, ArchiveFormat::kZip));
  return {out};
}

// Autolab takes two uploads: a Makefile, and autograde.tar with all the rest. The Dockerfile makes
// the image that they run in.
std::vector<std::string> write_autolab(const Course& /*course*/, Files& files,
                                       const std::string& out) {
  Files outer;
  outer.insert(files.extract("autograde-Makefile"));
  outer["autograde.Dockerfile"] = files.extract("Dockerfile").mapped();
  Files inner;
  add_under(inner, "autograde/", files);
  outer["autograde.tar"] = make_archive(inner, ArchiveFormat::kTar);
  if (name_of(out) != "autograde.tar") {
    write_file(out, make_archive(outer, format_for(out)));
    return {out};
  }
  std::vector<std::string> written;
  for (const auto& [name, bytes] : outer)
    write_file(written.emplace_back(out.substr(0, out.size() - name_of(out).size()) + name), bytes);
  return written;
}

// Many repositories ignore lib/ and *.so. These files outrank such rules.
void keep_whole_in_git(Files& files) {
  files[".gitignore"] = "# The grader needs every file here.\n!*\n";
  files[".gitattributes"] = "* -text -filter\n";
}

// Classroom 50 publishes its bundle, so the suite is only that of the handout.
std::vector<std::string> write_classroom50(const Course& course, Files& files,
                                           const std::string& out) {
  std::erase_if(files, [](const auto& file) {
    return file.first.starts_with("buddylab/suite/") || file.first == "buddylab/failure";
  });
  add_under(files, "buddylab/suite/", files_under(make_handout(course), "tests"));
  files["runtime.json"] = replace_all(files["runtime.json"], "@PACKAGES@",
                                      join(course.assignment->packages(), "\", \""));
  keep_whole_in_git(files);
  write_file(out, make_archive(files, format_for(out)));
  return {out};
}

// A UUID that is the same whenever `name` is.
std::string uuid_for(const std::string& name) {
  std::string uuid = "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx";
  const std::string digits = digest(name);
  for (std::size_t i = 0; i < uuid.size(); ++i) {
    if (uuid[i] == 'x') uuid[i] = digits[i];
  }
  return uuid;
}

// A whole question. PrairieLearn runs its tests/ folder, in the image that the Dockerfile makes.
std::vector<std::string> write_prairielearn(const Course& course, Files& files,
                                            const std::string& out) {
  Files handout = make_handout(course);
  Files question = {{"clientFilesQuestion/TASK.md", handout.at("TASK.md") + handout["MARKS.md"]}};
  keep_whole_in_git(files);
  for (const char* const name : {"Dockerfile", "info.json", "question.html"})
    question.insert(files.extract(name));
  question["info.json"] = replace_all(question["info.json"], "@UUID@",
                                      uuid_for(course.assignment_name() + "/" + name_of(out)));
  add_under(question, "tests/", files);
  write_file(out, make_archive(question, format_for(out)));
  return {out};
}

struct BundleFormat {
  std::string_view
      name;  // Also the name of its folder in bundles/, and of any report format that it has.
  std::vector<std::string> (*write)(const Course& course, Files& files, const std::string& out);
};

constexpr BundleFormat kPlatforms[] = {{"gradescope", write_gradescope},
                                       {"autolab", write_autolab},
                                       {"prairielearn", write_prairielearn},
                                       {"classroom50", write_classroom50}};

}  // namespace

std::vector<std::string> platform_names() {
  std::vector<std::string> names;
  for (const BundleFormat& platform : kPlatforms) names.emplace_back(platform.name);
  return names;
}

std::string advice_for(const Course& course, const std::string& platform) {
  if (platform == "classroom50") {
    const auto is_secret = [&](const Case& test) { return !course.is_public(test); };
    return "Anyone can read what Classroom 50 runs, so it has only what the handout has. The seed, "
           "any solution and " +
           counted(std::ranges::count_if(course.cases, is_secret), "undisclosed test") +
           " were left out.\nIts scores are feedback. For the marks, run `buddylab class --git` on "
           "the clones.\n";
  }
  std::string warning = "It holds the whole suite, so keep it from students.\n";
  std::vector<std::string> parts;
  for (const auto& [path, text] : course.assignment->data().starter) {
    if (extension_of(path).starts_with(".h") || course.assignment->interface().is_entry(path))
      parts.push_back(path);
  }
  if (std::ranges::count(course.checks, "tests", &CheckSpec::group) > 0)
    parts.emplace_back("their own traces");
  const bool needs_several =
      parts.size() > 1 || !course.assignment->interface().other_entries.empty();
  if (platform != "autolab" || !needs_several) return warning;
  return warning + "Autolab takes one file, and students may have several: " + join(parts, ", ") +
         ". Set the assessment's Handin filename to handin.tar, and have them upload an archive.\n";
}

std::vector<std::string> write_bundle(const Course& course, const std::string& platform,
                                      const std::string& out) {
  if (course.rubric.seed > INT64_MAX) throw InputError("the seed of a bundle must be below 2^63");
  Files files = files_under(bundle_files(), platform);
  add_under(files, "buddylab/", grader_files(course, platform));
  return std::ranges::find(kPlatforms, platform, &BundleFormat::name)->write(course, files, out);
}

}  // namespace buddylab
