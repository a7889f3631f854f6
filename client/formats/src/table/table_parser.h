#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "client/formats/src/draft.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/table/layout.h"
#include "client/formats/src/table/records.h"
#include "client/formats/src/table/rows.h"

namespace nexttouch::formats {

// It is a table, but an option or a header has to say which column is which.
class UnclearColumns : public WrongKind {
 public:
  using WrongKind::WrongKind;
};

// What rows of numbers are, where no header has come before them.
enum class BareRows : std::uint8_t {
  kUnknown,    // Nothing, so the table is refused unless a header follows.
  kXyzLat,     // x, y, z, LAT and perhaps a label, or a row that starts "pace" or "lesion".
  kInherited,  // Rows like those of the file that this one has replaced.
  kListed,     // As ReadOptions::columns says, which outranks the others and any header.
};

// Reads a table of touches as it arrives, in pieces cut anywhere. A row counts once its line has
// ended. A bad row is skipped; a table whose columns cannot be told throws ReadError.
//
// This is the middle of three stages. RecordSplitter makes records of the bytes, this class finds
// the layout and passes over what is no row, and RowReader makes touches of the rest.
class TableParser {
 public:
  explicit TableParser(const ReadOptions& options, BareRows bare_rows = BareRows::kUnknown,
                       std::string format = "table");

  // For a file that takes this one's place, and keeps its columns unless it has a header.
  [[nodiscard]] TableParser Successor() const;

  void Feed(std::string_view bytes) { Take(bytes, /*last=*/false); }
  // The input has ended, so a last line counts without its line end.
  void Finish(std::string_view bytes = "") { Take(bytes, /*last=*/true); }

  // From here on, rows that name no beat share one.
  void ShareBeat() { rows_.ShareBeat(); }

  // All so far. Its lists only grow.
  [[nodiscard]] const Draft& draft() const { return draft_; }

 private:
  void Take(std::string_view bytes, bool last);
  void Route(const Line& record);
  [[nodiscard]] const Layout& BareLayout(std::string_view row) const;
  bool TakeHeader(const Line& record);
  void TakeBareRow(const Line& record, const Layout& layout);
  void TakeTitle(const Line& record);
  void Settle(const Layout& layout);
  void RequireLayout(bool last) const;
  void Judge();
  void Skip(const Line& record, std::string_view reason);

  Draft draft_;
  RecordSplitter records_;
  RowReader rows_;
  BareRows bare_rows_;
  Layout bare_layout_;
  bool settled_ = false;    // Whether rows_ has the table's layout.
  std::string complaint_;   // Why no line so far is a header.
  std::string title_unit_;  // A unit of length other than mm, named above the header.
};

// Throws ReadError if the columns, the decimal mark or the encoding make no sense.
void ValidateTableOptions(const ReadOptions& options);

}  // namespace nexttouch::formats
