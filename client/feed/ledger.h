#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <tuple>
#include <vector>

#include "client/feed/declarations.h"
#include "client/feed/holdings.h"
#include "client/feed/requests.h"

namespace nexttouch::feed {

enum class Input : std::uint8_t {
  kTable,    // Goes on from the piece before. It may be an edited copy of an earlier table.
  kMessage,  // Stands alone and edits nothing, so each of its beats is new or a repeat as a whole.
};

// What a session has been sent, so that input which comes again adds only what is new.
//
// A row is a repeat if the session was sent one of its kind with the same position and value, and
// it gives no other label or time of acquisition. Each row of the session accounts for one row of
// an input at most, so a true repeat within one input still counts.
class Ledger {
 public:
  struct Sorting {
    std::vector<Item> fresh;
    std::size_t known = 0;  // Rows and declarations.
    // Those that are new, and belong before a declaration or a row that the session has. A record
    // only grows, so there is no place for them.
    std::size_t too_late = 0;
  };

  [[nodiscard]] const Holdings& holdings() const { return holdings_; }

  void Add(const v1::Session& session) { holdings_.Add(session); }
  // A step from before this input, which may hold its rows again.
  void AddEarlier(const v1::Step& step);
  // A step that this input has led to.
  void AddSent(const v1::Step& step);
  void StartOver();

  Sorting Sort(std::vector<Item> items, Input input);

  // The oldest row of the session that `row` repeats, and that no withdrawal of this input has
  // named yet. It may have been withdrawn already.
  const Holdings::HeldRow* NameForWithdrawal(const Row& row);

 private:
  // A row of the session as one step gave it. A corrected touch has several forms.
  struct Form {
    Row row;
    std::size_t index = 0;  // In Holdings::rows.
    bool outdated = false;  // The input has corrected it, so to come back to it is a correction.
  };

  using Place = std::tuple<Kind, double, double, double>;

  // A row of the input, and the row of the session that it stands for.
  struct Match {
    Row row;
    Form* form = nullptr;
    bool is_repeat = false;  // If not, it is an edit of that row.
  };
  using Matches = std::vector<Match>;  // Those of one item.

  static Place PlaceOf(const Row& row);

  template <class Test>
  Form* Claim(const Row& row, std::set<std::size_t>& claimed, Test fits);
  void MatchRepeats(Matches& matches, Input input);
  void MatchEdits(std::vector<Matches>& matches);

  void SortDeclarations(v1::GuideRequest& request, const Form* next, Sorting& sorting);
  void SortZones(v1::GuideRequest& request, Input input) const;
  void SortRows(v1::GuideRequest& request, const Matches& matches, Sorting& sorting);
  void SortEdit(const v1::GuideRequest& request, int row, const Match& match, Sorting& sorting);
  [[nodiscard]] std::optional<std::size_t> StretchOf(const Form* form) const;

  Holdings holdings_;
  Declarations declarations_;
  std::multimap<Place, Form> forms_;
  std::vector<std::size_t> stretches_;  // For each of Holdings::rows.

  // The rows of the session that this input has shown, and those that it has withdrawn.
  std::set<std::size_t> claimed_;
  std::set<std::size_t> named_;
  bool input_is_a_copy_ = false;
};

}  // namespace nexttouch::feed
