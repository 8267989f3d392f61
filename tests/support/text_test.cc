#include "support/text/text.h"
#include "support/files/files.h"
#include "support/text/code_page.h"
#include "support/text/encoding.h"
#include "support/text/template.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

TEST_CASE("UTF-16 is known without its mark, and keeps surrogate pairs") {
  CHECK(decode_text(from_utf8("a smile 😀\n", Encoding::kUtf16Le).substr(2)) == "a smile 😀\n");
}

TEST_CASE("printable text spells out what a terminal or a parser would choke on") {
  CHECK(printable(std::string("a\0\x1B[2J\xFF\u009B\u202Eé\n", 15)) ==
        "a\\x00\\x1b[2J\\xff\\xc2\\x9b\\xe2\\x80\\xaeé\n");
  CHECK(excerpt("start" + std::string(100, '-') + "end", 12) == "start---- [...] -end");
}

TEST_CASE("bytes that mean nothing in their encoding are replaced, and the rest is kept") {
  CHECK(decode_text("caf\xE9 \x81 \x80") == "café \uFFFD €");
  CHECK(decode_text(std::string("\xFF\xFE"
                                "a\0"
                                "\x00\xD8"
                                "b\0"
                                "c",
                                9)) == "a\uFFFDb\uFFFD");
  CHECK(decode_text(from_utf8(std::string(5000, 'x') + "é", Encoding::kUtf32Be)) ==
        std::string(5000, 'x') + "é");
}

TEST_CASE("the code page of a short list of names is found") {
  const auto [bytes, names] = GENERATE(table<std::string, std::string>({
      {"\301ngel Mu\361oz,Zo\353 \340 Do\351", "Ángel Muñoz,Zoë à Doé"},
      {"\310\342\340\355\356\342 \317\270\362\360,\300\355\355\340", "Иванов Пётр,Анна"},
      {"\351\327\301\316\317\327 \360\243\324\322,\341\316\316\301", "Иванов Пётр,Анна"},
      {"\216R\223c \221\276\230Y,\215\262\223\241 \211\324\216q", "山田 太郎,佐藤 花子"},
      {"\261\350\271\316\301\330,\300\314\274\255\277\254", "김민준,이서연"},
      {"\315\365\316\260,\300\356\304\310", "王伟,李娜"},
      {"\263\257\244j\244\345,\252L\254\374\254\302", "陳大文,林美玲"},
  }));
  const std::string table = "Student,ID\n" + bytes + ",12\n";
  CHECK(code_page_to_utf8(table, guess_code_page(table)) == "Student,ID\n" + names + ",12\n");
}

TEST_CASE("a template escapes its values, whatever they hold") {
  const Files files = {
      {"page", "{{text}}|{{#list}}{{> item.html}}{{/list}}|{{^empty}}none{{/empty}}{{{raw}}}"},
      {"item.html", "<i>{{number}}</i>\n"}};
  const std::vector<TemplateData> list = {{{"number", 1}}, {{"number", 2}}};
  CHECK(render_template(
            files, "page",
            {{"text", "<\"'&\x1B\xFF{{raw}}"}, {"list", list}, {"empty", ""}, {"raw", "<"}}) ==
        "&lt;&quot;&apos;&amp;\\x1b\\xff{{raw}}|<i>1</i><i>2</i>|none<");
  CHECK_THROWS_AS(render_template({{"page", "{{#open}}"}}, "page"), std::logic_error);
}

}  // namespace
}  // namespace buddylab
