#include <chrono>
#include <string_view>
#include <vector>

namespace tides::io {

using namespace std::literals;

/// One tide gauge.
template <typename Level> requires std::is_arithmetic_v<Level>
class Gauge final : public Sensor {
 public:
  explicit Gauge(std::string_view name) : name_(name) {}

  [[nodiscard]] Level mean() const noexcept {
    Level sum{};
    for (const auto& level : levels_) sum += level;  /* in centimetres */
    return levels_.empty() ? 0 : sum / static_cast<Level>(levels_.size());
  }

 private:
  static constexpr auto kPattern = R"re(^"(\w+)"\t(-?\d+)$
)re";
  std::string_view name_ = "Skagen\tNord"sv;
  std::chrono::seconds interval_ = 3'600s;
  std::vector<Level> levels_{0x1f, u8'\''};
};

}  // namespace tides::io
