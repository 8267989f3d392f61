#include "support/text/encoding.h"

#include <iconv.h>
#include <utf8.h>
#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <vector>

namespace buddylab {
namespace {

using namespace std::string_view_literals;

struct EncodingInfo {
  const char* name;  // As iconv knows it.
  std::string_view byte_order_mark;
  std::size_t unit_bytes;
};

// In the order of Encoding.
constexpr EncodingInfo kEncodings[] = {
    {"UTF-8", "", 1},
    {"UTF-8", "\xEF\xBB\xBF", 1},
    {"UTF-16LE", "\xFF\xFE", 2},
    {"UTF-16BE", "\xFE\xFF", 2},
    {"UTF-32LE", "\xFF\xFE\0\0"sv, 4},
    {"UTF-32BE", "\0\0\xFE\xFF"sv, 4},
    {"CP1252", "", 1},
};

const EncodingInfo& info_of(Encoding encoding) { return kEncodings[static_cast<int>(encoding)]; }

using Converter = std::unique_ptr<void, decltype(&iconv_close)>;

// Null if iconv lacks either encoding.
Converter open_converter(const char* from, const char* to) {
  const iconv_t converter = iconv_open(to, from);
  return {reinterpret_cast<std::intptr_t>(converter) == -1 ? nullptr : converter, iconv_close};
}

// Wherever the input cannot be converted, passes over `unit_bytes` of it and writes `replacement`.
std::string convert(std::string_view bytes, const char* from, const char* to,
                    std::size_t unit_bytes, std::string_view replacement) {
  const Converter converter = open_converter(from, to);
  if (!converter) {
    throw std::runtime_error(std::string("iconv cannot convert from ") + from + " to " + to);
  }
  std::string converted;
  char* input = const_cast<char*>(bytes.data());
  for (std::size_t input_left = bytes.size(); input_left > 0;) {
    char buffer[4096];
    char* output = buffer;
    std::size_t room = sizeof buffer;
    const bool invalid =
        iconv(converter.get(), &input, &input_left, &output, &room) == SIZE_MAX && errno != E2BIG;
    const std::size_t skipped = invalid ? std::min(unit_bytes, input_left) : 0;
    converted.append(buffer, output);
    if (invalid || input_left == 0) {
      // Some converters hold a letter back until they know that no accent follows it.
      output = buffer;
      room = sizeof buffer;
      iconv(converter.get(), nullptr, nullptr, &output, &room);
      converted.append(buffer, output);
    }
    if (invalid) converted += replacement;
    input += skipped;
    input_left -= skipped;
  }
  return converted;
}

}  // namespace

Encoding detect_encoding(std::string_view bytes) {
  // The mark of UTF-32LE starts with that of UTF-16LE, so it is tried first.
  for (const Encoding encoding : {Encoding::kUtf8Bom, Encoding::kUtf32Le, Encoding::kUtf32Be,
                                  Encoding::kUtf16Le, Encoding::kUtf16Be}) {
    if (bytes.starts_with(info_of(encoding).byte_order_mark)) return encoding;
  }
  // Mostly-ASCII UTF-16 has a zero in every other byte.
  std::size_t zeros[2] = {};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] <= zeros[1] / 8) return Encoding::kUtf16Le;
  if (zeros[0] > sample / 4 && zeros[1] <= zeros[0] / 8) return Encoding::kUtf16Be;
  return utf8::is_valid(bytes.begin(), bytes.end()) ? Encoding::kUtf8 : Encoding::kWindows1252;
}

std::string to_utf8(std::string_view bytes, Encoding encoding) {
  const auto& [name, mark, unit_bytes] = info_of(encoding);
  if (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
  return name == "UTF-8"sv ? std::string(bytes)
                           : convert(bytes, name, "UTF-8", unit_bytes, "\uFFFD");
}

std::string from_utf8(std::string_view text, Encoding encoding) {
  const auto& [name, mark, unit_bytes] = info_of(encoding);
  return std::string(mark) +
         (name == "UTF-8"sv ? std::string(text) : convert(text, "UTF-8", name, 1, ""));
}

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes, detect_encoding(bytes));
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS editors.
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

bool is_known_encoding(const std::string& name) {
  return open_converter(name.c_str(), "UTF-8") != nullptr;
}

std::string code_page_to_utf8(std::string_view bytes, const std::string& name) {
  return convert(bytes, name.c_str(), "UTF-8", 1, "\uFFFD");
}

std::string utf8_to_code_page(std::string_view text, const std::string& name) {
  return convert(text, "UTF-8", name.c_str(), 1, "?");
}

void load_encoding_libraries() {
  static std::vector<Converter> kept_open;
  for (const EncodingInfo& encoding : kEncodings) {
    kept_open.push_back(open_converter(encoding.name, "UTF-8"));
  }
}

}  // namespace buddylab
