// The inner loop of the text capture reader: rows of decimal numbers to doubles.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <optional>
#include <string_view>
#include <vector>

namespace gr::fsofec::text {

/// NaN for an empty cell, and nothing for one that is neither a number nor an instrument's mark.
/// `decimal` is '.' or ',', or '?' if either may be used.
std::optional<double> cell_value(std::string_view cell, char decimal);

class RowParser {
public:
    struct Parsed {
        size_t rows;
        size_t lines;
        size_t end;
        bool at_other_line;
    };

    /// With `nameless`, a line that starts with a word is a setting, whatever follows the word.
    RowParser(char separator, char decimal, const std::vector<size_t>& columns, bool nameless);

    /// Reads `text` from `start` up to its end, a full `table` or a line that is not a row.
    Parsed parse(std::string_view text, size_t start, Span<double> table) const;

private:
    bool is_blank_or_comment(std::string_view line) const;
    bool ends_cell(char c) const { return c == separator_ || (separator_ == ' ' && c == '\t'); }
    const char* cell_end(const char* at, const char* end) const;
    bool parse_row(std::string_view line, double* row) const;

    char separator_;
    char decimal_;
    bool nameless_;
    size_t width_;
    std::vector<char> wanted_;
};

}  // namespace gr::fsofec::text
