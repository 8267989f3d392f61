#include "tools/package/bundle.h"

#include <link.h>
#include <sys/auxv.h>

#include "tools/grader/grade.h"
#include "tools/grader/input/archive.h"
#include "tools/package/embedded.h"
#include "tools/report/formats.h"

namespace buddylab {
namespace {

void add_under(Files& files, const std::string& folder, const Files& more) {
  for (const auto& [path, bytes] : more) files[folder + path] = bytes;
}

// Every shared library that this process has loaded, and the loader itself.
Files own_libraries() {
  std::map<std::string, std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t, void* found) {
        const std::string path = library->dlpi_name;
        const std::string name = library->dlpi_addr == getauxval(AT_BASE) ? "ld.so" : name_of(path);
        if (path.starts_with('/')) (*static_cast<decltype(paths)*>(found))[name] = path;
        return 0;
      },
      &paths);
  for (auto& [name, path] : paths) path = read_file(path);
  return paths;
}

// The buddylab/ folder of every bundle.
Files grader_files(const Course& course, const std::string& platform) {
  Files files = files_under(bundle_files(), "common");
  files["buddylab"] = read_file("/proc/self/exe", SIZE_MAX);
  add_under(files, "lib/", own_libraries());
  add_under(files, "suite/", course.files);
  files["suite/rubric.toml"] = format_rubric(course.rubric);
  files["failure"] = render(ungraded(course, Status::kGraderError,
                                     "The grader did not finish. Please tell the course staff."),
                            platform);
  return files;
}

ArchiveFormat format_for(const std::string& out, ArchiveFormat usual) {
  const std::string extension = extension_of(out);
  if (extension == ".zip") return ArchiveFormat::kZip;
  if (extension == ".tar") return ArchiveFormat::kTar;
  return extension == ".gz" || extension == ".tgz" ? ArchiveFormat::kTarGz : usual;
}

}  // namespace

std::vector<std::string> platform_names() { return {"gradescope", "autolab", "prairielearn"}; }

std::vector<std::string> write_bundle(const Course& course, const std::string& platform,
                                      const std::string& out) {
  if (course.rubric.seed > INT64_MAX) throw InputError("the seed of a bundle must be below 2^63");
  Files files = files_under(bundle_files(), platform);
  add_under(files, "buddylab/", grader_files(course, platform));
  if (platform == "gradescope") {
    write_file(out, make_archive(files, ArchiveFormat::kZip));
    return {out};
  }

  // The other two have one file that stands outside the folder that they run.
  auto outer = files.extract(platform == "autolab" ? "autograde-Makefile" : "Dockerfile");
  Files bundle;
  add_under(bundle, platform == "autolab" ? "autograde/" : "tests/", files);
  if (platform == "autolab") {
    bundle = {{"autograde.tar", make_archive(bundle, ArchiveFormat::kTar)}};
    if (name_of(out) == "autograde.tar") {
      const std::string makefile = out.substr(0, out.size() - name_of(out).size()) + outer.key();
      write_file(out, bundle.at("autograde.tar"));
      write_file(makefile, outer.mapped());
      return {out, makefile};
    }
  }
  bundle.insert(std::move(outer));
  write_file(out, make_archive(bundle, format_for(out, ArchiveFormat::kTarGz)));
  return {out};
}

}  // namespace buddylab
