#pragma once

#include <gelf.h>

#include <string>
#include <vector>

namespace buddylab {

// The parts of an ELF file as plain lists. They point into `elf`, and anything unsound is left out.
struct ElfTables {
  struct Section {
    std::string name;
    GElf_Shdr header{};
    Elf_Data* data = nullptr;
  };
  struct Symbol {
    std::string name;
    GElf_Sym entry{};
  };

  explicit ElfTables(Elf* elf);

  std::vector<Section> sections;
  std::vector<Symbol> symbols;
};

}  // namespace buddylab
