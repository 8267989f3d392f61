#include "tools/report/json.h"

#include <nlohmann/json.hpp>

#include "allocator/heap.h"
#include "tools/grader/result.h"

namespace buddylab {

using Json = nlohmann::ordered_json;

NLOHMANN_JSON_SERIALIZE_ENUM(Verdict, {{Verdict::kSkip, "skip"},
                                       {Verdict::kPass, "pass"},
                                       {Verdict::kFail, "fail"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Disclosure, {{Disclosure::kHidden, "hidden"},
                                          {Disclosure::kVerdict, "verdict"},
                                          {Disclosure::kAll, "all"}})
NLOHMANN_JSON_SERIALIZE_ENUM(ReproducerLanguage,
                             {{ReproducerLanguage::kTrace, "trace"}, {ReproducerLanguage::kC, "c"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Status, {{Status::kGraderError, "grader-error"},
                                      {Status::kBuildFailed, "build-failed"},
                                      {Status::kGraded, "graded"}})

NLOHMANN_JSON_SERIALIZE_ENUM(Stage, {{Stage::kInit, "init"},
                                     {Stage::kMalloc, "malloc"},
                                     {Stage::kFree, "free"},
                                     {Stage::kRealloc, "realloc"}})

static void to_json(nlohmann::json& json, const Block& block) {
  json = {block.offset, block.size, block.allocated};
}
static void from_json(const nlohmann::json& json, Block& block) {
  block = {json.at(0), json.at(1), json.at(2)};
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture::Step, call, outcome, printed, heap_end, buddies,
                                   buddy_names)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture::LiveBlock, name, offset, size, from, until)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture::Word, offset, size, variable, value, is_link,
                                   target, writer, from, until, is_new, is_focus)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture::Line, file, line, function)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture::Writer, call, stack)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeapPicture, steps, blocks, words, writers, root_size,
                                   are_blocks_filled, remark)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Measure, name, value, lower_is_better)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Plot::Curve, name, shares)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Plot, title, curves)

namespace {

constexpr int kSchema = 1;

// These call visit(key, field) for each plain field of a part of a result, so that writing and
// reading share one list of fields.
template <class Visit>
void fields_of_check(auto& check, Visit visit) {
  visit("name", check.name);
  visit("group", check.group);
  visit("verdict", check.verdict);
  visit("score", check.score);
  visit("max_score", check.max_score);
  visit("reproducer", check.reproducer);
  visit("cause", check.cause);
  visit("observed", check.observed);
  visit("hint", check.hint);
  visit("description", check.description);
  visit("credit", check.credit);
  visit("counted", check.counted);
  visit("disclose", check.disclosure);
}

template <class Visit>
void fields_of_result(auto& result, Visit visit) {
  visit("assignment", result.assignment);
  visit("status", result.status);
  visit("score", result.score);
  visit("max_score", result.max_score);
  visit("penalty", result.penalty);
  visit("message", result.message);
  visit("notes", result.notes);
  visit("protections", result.protections);
}

template <class Visit>
void fields_of_changes(auto& changes, Visit visit) {
  visit("mended", changes.mended);
  visit("new", changes.added);
  visit("for_another_reason", changes.for_another_reason);
  visit("summary", changes.summary);
}

Json write_heap(const std::vector<Block>& blocks) { return nlohmann::json(blocks); }
std::vector<Block> read_heap(const Json& heap) { return nlohmann::json(heap); }

Json write_final_mark(const FinalMark& mark) {
  const auto or_null = [](std::optional<double> number) { return number ? Json(*number) : Json(); };
  Json parts = Json::array();
  for (const FinalMark::Component& part : mark.parts)
    parts.push_back(
        {{"what", part.what}, {"marks", or_null(part.marks)}, {"out_of", or_null(part.out_of)}});
  Json comments = Json::array();
  for (const FinalMark::Comment& comment : mark.comments)
    comments.push_back({{"text", comment.text}, {"file", comment.file}, {"line", comment.line}});
  return {{"score", or_null(mark.score)},
          {"max_score", mark.max_score},
          {"parts", parts},
          {"reason", mark.reason},
          {"comments", comments}};
}

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string render_json(const HeapPicture& picture) { return dump(nlohmann::json(picture)); }
std::string render_json(const Files& sources) { return dump(sources); }

// Each check is written on one line. Indenting the JSON fully would give every block of every frame
// lines of its own, and bury everything else.
std::string render_json(const Result& result) {
  Json head = {{"schema", kSchema}, {"version", result.version}, {"suite", result.suite}};
  fields_of_result(result, [&](const char* key, const auto& value) { head[key] = value; });
  head["files"] = result.files;
  head["doubts"] = result.doubts;
  if (!result.measures.empty()) head["measures"] = nlohmann::json(result.measures);
  if (!result.plots.empty()) head["plots"] = nlohmann::json(result.plots);
  if (result.final_mark) head["final"] = write_final_mark(*result.final_mark);
  if (result.changes)
    fields_of_changes(*result.changes,
                      [&](const char* key, const auto& value) { head["changes"][key] = value; });
  if (!result.sources.empty()) head["sources"] = result.sources;
  std::string text = "{\n";
  for (const auto& field : head.items())
    text += " " + dump(field.key()) + ": " + dump(field.value()) + ",\n";
  text += " \"checks\": [";
  for (const Check& check : result.checks) {
    Json entry;
    fields_of_check(check, [&](const char* key, const auto& value) { entry[key] = value; });
    entry["message"] = check.message();
    entry["reproducer_language"] = check.reproducer_language;
    entry["title"] = check.title;
    entry["finding"] = check.finding;
    if (!check.part.empty()) entry["part"] = check.part;
    entry["penalty"] = check.penalty;
    entry["stage"] = check.stage;
    if (check.name == check.finding) entry["failing_stage"] = check.failing_stage;
    if (!check.withheld_by.empty())
      entry["withheld"] = {{"credit", check.withheld_credit}, {"by", check.withheld_by}};
    if (check.is_unwritten) entry["unwritten"] = true;
    entry["lines"] = Json::array();
    for (const BlamedLine& line : check.lines) {
      entry["lines"].push_back(
          {{"file", line.file}, {"line", line.line}, {"why", line.why}, {"text", line.text}});
      if (!line.warning.empty()) entry["lines"].back()["warning"] = line.warning;
    }
    entry["frames"] = Json::array();
    for (const HeapFrame& frame : check.frames) {
      entry["frames"].push_back({{"step", frame.step},
                                 {"expected", write_heap(frame.expected)},
                                 {"actual", frame.actual ? write_heap(*frame.actual) : Json()}});
    }
    if (check.picture) entry["picture"] = nlohmann::json(*check.picture);
    text += (&check == result.checks.data() ? "\n  " : ",\n  ") + dump(entry);
  }
  return text + "\n ]\n}\n";
}

std::optional<Result> parse_result(std::string_view text) try {
  const Json json = Json::parse(text);
  if (json.at("schema") != kSchema) return std::nullopt;
  // The fields that are read with value() are those that release 1 did not write.
  Result result{.version = json.value("version", "1.0.0"),
                .suite = json.value("suite", ""),
                .files = json.value("files", std::vector<std::string>()),
                .doubts = json.value("doubts", std::vector<std::string>()),
                .sources = json.value("sources", Files())};
  fields_of_result(result, [&](const char* key, auto& value) { json.at(key).get_to(value); });
  nlohmann::json(json.value("measures", Json::array())).get_to(result.measures);
  nlohmann::json(json.value("plots", Json::array())).get_to(result.plots);
  if (json.contains("changes"))
    fields_of_changes(result.changes.emplace(), [&](const char* key, auto& value) {
      json.at("changes").at(key).get_to(value);
    });
  for (const Json& entry : json.at("checks")) {
    Check& check = result.checks.emplace_back();
    fields_of_check(check, [&](const char* key, auto& value) { entry.at(key).get_to(value); });
    check.title = entry.value("title", "");
    check.finding = entry.value("finding", "");
    check.part = entry.value("part", "");
    check.penalty = entry.value("penalty", 0.0);
    for (const Json& line : entry.value("lines", Json::array())) {
      check.lines.push_back({line.at("file"), line.at("line"), line.at("why"), line.at("text"),
                             line.value("warning", "")});
    }
    check.stage = entry.value("stage", Stage::kInit);
    check.failing_stage = entry.value("failing_stage", Stage::kInit);
    if (entry.contains("withheld")) {
      entry["withheld"].at("credit").get_to(check.withheld_credit);
      entry["withheld"].at("by").get_to(check.withheld_by);
    }
    check.is_unwritten = entry.value("unwritten", false);
    if (entry.contains("picture"))
      nlohmann::json(entry.at("picture")).get_to(check.picture.emplace());
    // The only reproducers in C of release 1 were the rover's.
    check.reproducer_language = entry.value(
        "reproducer_language",
        result.assignment == "rover" ? ReproducerLanguage::kC : ReproducerLanguage::kTrace);
    for (const Json& frame : entry.at("frames")) {
      const Json& actual = frame.at("actual");
      check.frames.push_back({frame.at("step"), read_heap(frame.at("expected")),
                              actual.is_null() ? std::nullopt : std::optional(read_heap(actual))});
    }
  }
  return result;
} catch (const Json::exception&) {
  return std::nullopt;
}

}  // namespace buddylab
