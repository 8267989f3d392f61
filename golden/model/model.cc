#include "golden/model/model.h"

#include "golden/model/buddy_model.h"
#include "golden/model/fit_model.h"

namespace buddylab {

ModelFactory find_model(std::string_view name) {
  if (name == "buddy") return make_buddy_model;
  if (name == "first-fit") return make_fit_model<FitPolicy::kFirst>;
  if (name == "next-fit") return make_fit_model<FitPolicy::kNext>;
  if (name == "best-fit") return make_fit_model<FitPolicy::kBest>;
  if (name == "worst-fit") return make_fit_model<FitPolicy::kWorst>;
  return nullptr;
}

}  // namespace buddylab
