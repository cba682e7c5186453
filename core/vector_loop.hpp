// Highway includes this once for each instruction set, so it has a guard that toggles.
#if defined(TALKAROUND_VECTOR_LOOP) == defined(HWY_TARGET_TOGGLE)
#ifdef TALKAROUND_VECTOR_LOOP
#undef TALKAROUND_VECTOR_LOOP
#else
#define TALKAROUND_VECTOR_LOOP
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace talkaround::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t most_lanes = 16;
using Wide = hn::CappedTag<float, most_lanes>;

/// On ARM, std::array cannot make vectors, since it is not compiled for their instruction set.
template <typename Vector, std::size_t Count>
class Several {
 public:
  HWY_INLINE Several() {}  // NOLINT(modernize-use-equals-default): that is not compiled so either

  HWY_INLINE Vector& operator[](std::size_t index) { return vectors_[index]; }
  HWY_INLINE const Vector& operator[](std::size_t index) const { return vectors_[index]; }

 private:
  Vector vectors_[Count];  // NOLINT(modernize-avoid-c-arrays)
};

/// Calls `step(lanes, index)` over `count` values: whole vectors, then fours, then single values.
template <typename Step>
HWY_INLINE void for_each_vector(std::size_t count, Step step) {
  const hn::CappedTag<float, 4> four;
  std::size_t i = 0;
  for (; i + Lanes(Wide()) <= count; i += Lanes(Wide())) {
    step(Wide(), i);
  }
  for (; i + Lanes(four) <= count; i += Lanes(four)) {
    step(four, i);
  }
  for (; i < count; ++i) {
    step(hn::CappedTag<float, 1>(), i);
  }
}

}  // namespace talkaround::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
