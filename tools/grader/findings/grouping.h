#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "tools/grader/findings/failure.h"
#include "tools/grader/result.h"

namespace buddylab {

// A failure, as it is being grouped with others.
struct FailedCheck {
  Failure* failure;
  Disclosure disclosure = Disclosure::kAll;
  double marks_lost = 0;
  bool is_explained = false;  // It has been shrunk and named.
};

// The explained failure that `failed` repeats, going by the line at which both stop or both write a
// wrong byte, or nullptr. An ordinary call that stops at a line speaks for every call that stops
// there: size 0 or a bad pointer cannot be why the others did. Otherwise they must look alike too,
// unless `failed` is an unusual call for which no name was found.
const FailedCheck* repeated_by(const FailedCheck& failed, std::span<const FailedCheck> all);

// For each failure, the index of the example of its finding. Two failures are one mistake if
//   - one repeats the other, as above; or
//   - the cause of one follows from that of the other; or
//   - they have the same cause. But where that is only a symptom, calls that stop at different
//     lines are different mistakes, if they are too few for earlier damage to have led them there.
// A failure never joins one that discloses less. The example is the shortest failure of the symptom
// that costs the most.
std::vector<std::size_t> choose_examples(std::span<const FailedCheck> all);

// Once the examples have their lines: findings whose examples are mended at one line, or crash in
// one function for no known reason, become one, that which costs the most.
void join_alike(std::span<const FailedCheck> all, std::vector<std::size_t>& example_of);

}  // namespace buddylab
