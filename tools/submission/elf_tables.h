#pragma once

#include <gelf.h>

#include <string>
#include <vector>

namespace buddylab {

// The sections and symbols of an ELF file, as plain lists. The sections' data points into `elf`,
// which must outlive it. Whatever libelf cannot read is left empty.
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
