#pragma once

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.h"
#include "support/text/text.h"

namespace buddylab {

// Reads the values of one TOML table, and checks their types and ranges. A key that is absent
// leaves its variable unchanged. finish() rejects any key that was never asked for.
class TableReader {
 public:
  TableReader(const toml::table& table, const std::string& source,
              const TableReader* outer = nullptr)
      : table_(table), source_(source), outer_(outer) {}

  template <class T>
  void number(std::string_view key, T& value, double least, double most) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    constexpr bool kWhole = std::is_same_v<T, std::uint64_t>;
    const double read =
        node->is_integer() ? static_cast<double>(**node->as_integer()) : node->value_or(-1.0);
    if (!(kWhole ? node->is_integer() : node->is_number()) || !(read >= least && read <= most)) {
      fail(*node, fmt::format("{} must be a {}number from {} to {}", key, kWhole ? "whole " : "",
                              least, most));
    }
    if constexpr (kWhole) {
      value = **node->as_integer();
    } else {
      value = read;
    }
  }

  template <class Enum, class T>
  void choice(std::string_view key, T& value, const std::vector<std::string>& choices) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    const auto found = std::ranges::find(choices, node->value_or(std::string()));
    if (found == choices.end()) {
      fail(*node, fmt::format("{} must be one of \"{}\".{}", key, join(choices, "\", \""),
                              suggestion(node->value_or(std::string()), choices)));
    }
    value = static_cast<Enum>(found - choices.begin());
  }

  template <class Exact, class T>
  void exact(std::string_view key, T& value, std::string_view what) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    if (!node->is<Exact>()) fail(*node, fmt::format("{} must be {}", key, what));
    value = **node->as<Exact>();
  }

  // Reads a list, if there is one. `read` is given each item, and returns false if it is not
  // `what`.
  template <class Read>
  bool list(std::string_view key, std::string_view what, Read read) {
    const toml::node* const node = get(key);
    if (node == nullptr) return false;
    if (!node->is_array() || !std::ranges::all_of(*node->as_array(), read))
      fail(*node, fmt::format("{} must be a list of {}", key, what));
    return true;
  }

  void strings(std::string_view key, std::vector<std::string>& value) {
    std::vector<std::string> read;
    const auto add = [&](const toml::node& item) {
      read.push_back(item.value_or(std::string()));
      return item.is_string();
    };
    if (list(key, "strings", add)) value = read;
  }

  template <class Read>
  void table(std::string_view key, const Read& read) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    if (!node->is_table()) fail(*node, fmt::format("{} must be a table", key));
    TableReader inner(*node->as_table(), source_, this);
    read(inner);
    inner.finish();
  }

  // Reads a table whose keys are the user's to choose. `read` is given the table and each key.
  template <class Read>
  void each_in(std::string_view key, Read read) {
    table(key, [&](TableReader& inner) {
      for (const auto& [name, node] : inner.table_) read(inner, std::string(name.str()));
    });
  }

  // The value of a key, for a type that no function above reads, or nullptr.
  const toml::node* get(std::string_view key) {
    if (std::ranges::count(known_, key) == 0) known_.emplace_back(key);
    return table_.get(key);
  }

  bool has(std::string_view key) const { return table_.contains(key); }

  // "file:line" of a key, or of the table if it lacks the key.
  std::string place_of(std::string_view key) const {
    return place(table_.contains(key) ? *table_.get(key) : table_);
  }

  void require(bool holds, std::string_view key, std::string_view complaint) const {
    if (!holds) throw InputError(fmt::format("{}: {}", place_of(key), complaint));
  }

  void finish() const {
    for (const auto& [key, node] : table_) {
      if (std::ranges::find(known_, key.str()) != known_.end()) continue;
      const TableReader* top = this;
      while (top->outer_ != nullptr) top = top->outer_;
      if (std::ranges::count(top->known_, key.str()) > 0)
        fail(node, fmt::format("unknown key \"{}\" in this table; it belongs at the top of the "
                               "file, above every [heading]",
                               key.str()));
      fail(node, fmt::format("unknown key \"{}\"; {}.{}", excerpt(key.str(), 60),
                             known_.empty() ? "this table takes none"
                                            : "the keys here are " + join(known_, ", "),
                             suggestion(key.str(), known_)));
    }
  }

 private:
  std::string place(const toml::node& node) const {
    return fmt::format("{}:{}", source_, node.source().begin.line);
  }
  [[noreturn]] void fail(const toml::node& node, std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", place(node), cause));
  }

  const toml::table& table_;
  const std::string& source_;
  const TableReader* outer_;  // The table that holds this one.
  std::vector<std::string> known_;
};

}  // namespace buddylab
