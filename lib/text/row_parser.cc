#include "text/row_parser.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <limits>
#include <stdexcept>

namespace gr::fsofec::text {
namespace {

// NaN stands for an empty cell, so a cell that says "not a number" takes SCPI's value for that.
constexpr double kEmpty = std::numeric_limits<double>::quiet_NaN();
constexpr double kInvalid = 9.91e37;
constexpr double kOverRange = std::numeric_limits<double>::infinity();

bool is_padding(char c) {
    return c == ' ' || c == '\t' || c == '\x1a';
}

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_padding(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_padding(text.back())) text.remove_suffix(1);
    return text;
}

std::optional<double> mark(std::string_view word) {
    for (auto name : {"inf", "infinity", "1.#inf", "over", "overrange", "over range", "overload",
                      "overflow", "ovr", "ol"})
        if (word == name) return kOverRange;
    for (auto name : {"under", "underrange", "under range"})
        if (word == name) return -kOverRange;
    for (auto name : {"nan", "nan(ind)", "1.#qnan", "1.#ind", "na", "n/a", "#n/a", "#num!",
                      "#value!", "#div/0!", "#name?", "#ref!", "null"})
        if (word == name) return kInvalid;
    return std::nullopt;
}

bool starts_with_word(std::string_view line) {
    const size_t first = line.find_first_not_of(" \"*");
    return first != line.npos && std::isalpha(static_cast<unsigned char>(line[first])) != 0;
}

}  // namespace

std::optional<double> cell_value(std::string_view cell, char decimal) {
    cell = trimmed(cell);
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
        cell = trimmed(cell.substr(1, cell.size() - 2));
    if (cell.empty()) return kEmpty;
    const double sign = cell.front() == '-' ? -1.0 : 1.0;
    if (cell.front() == '-' || cell.front() == '+') cell.remove_prefix(1);
    char plain[400];
    if (cell.empty() || cell.size() > sizeof plain) return std::nullopt;
    bool wrong_point = false;
    for (size_t i = 0; i < cell.size(); ++i) {
        const char c = cell[i];
        wrong_point |= (c == '.' || c == ',') && c != decimal && decimal != '?';
        plain[i] = c == ',' ? '.' : (c >= 'A' && c <= 'Z') ? char(c - 'A' + 'a') : c;
    }
    const char* end = plain + cell.size();
    if (!wrong_point && (plain[0] == '.' || (plain[0] >= '0' && plain[0] <= '9'))) {
        double value = 0;
        const auto result = std::from_chars(plain, end, value);
        if (result.ptr == end && result.ec == std::errc()) return sign * value;
    }
    const auto meaning = mark({plain, cell.size()});
    return meaning == kOverRange ? sign * kOverRange : meaning;
}

RowParser::RowParser(char separator, char decimal, const std::vector<size_t>& columns,
                     bool nameless)
    : separator_(separator), decimal_(decimal), nameless_(nameless), width_(columns.size()) {
    if (columns.empty() || !std::is_sorted(columns.begin(), columns.end()) ||
        std::adjacent_find(columns.begin(), columns.end()) != columns.end())
        throw std::invalid_argument("columns must be given in order");
    wanted_.resize(columns.back() + 1);
    for (size_t column : columns) wanted_[column] = true;
}

RowParser::Parsed RowParser::parse(std::string_view text, size_t start, Span<double> table) const {
    const size_t capacity = table.size() / width_;
    size_t rows = 0, lines = 0;
    while (start < text.size() && rows < capacity) {
        const size_t end = std::min(text.find('\n', start), text.size());
        const std::string_view line = text.substr(start, end - start);
        double* row = table.data() + rows * width_;
        if (parse_row(line, row))
            rows += std::any_of(row, row + width_, [](double x) { return x == x; });
        else if (!is_blank_or_comment(line))
            return {rows, lines, start, true};
        ++lines;
        start = end + 1;
    }
    return {rows, lines, std::min(start, text.size()), false};
}

bool RowParser::is_blank_or_comment(std::string_view line) const {
    const char filler[] = {' ', '\t', '\x1a', '"', separator_, 0};
    const size_t first = line.find_first_not_of(filler);
    if (first == line.npos) return true;
    // A spreadsheet fills a cell that is too narrow with '#': that is a lost sample.
    return line[first] == '%' || line.substr(first, 2) == "//" ||
           (line[first] == '#' && line.substr(first, 3) != "###");
}

const char* RowParser::cell_end(const char* at, const char* end) const {
    for (bool quoted = false; at < end && (quoted || !ends_cell(*at)); ++at) quoted ^= *at == '"';
    return at;
}

bool RowParser::parse_row(std::string_view line, double* row) const {
    const char* at = line.data();
    const char* const end = at + line.size();
    if (nameless_ && starts_with_word(line)) return false;
    for (size_t column = 0;; ++column) {
        while (at < end && (*at == ' ' || (separator_ == ' ' && *at == '\t'))) ++at;
        const char* stop = nullptr;
        const bool wanted = column < wanted_.size() && wanted_[column];
        if (wanted && decimal_ == '.' && at < end) {
            // Nearly every cell is a plain number, which needs no copy.
            const auto result = std::from_chars(at + (*at == '+'), end, *row);
            if (result.ec == std::errc() && *row == *row &&
                (result.ptr == end || ends_cell(*result.ptr)))
                stop = result.ptr;
        }
        if (!stop) {
            stop = cell_end(at, end);
            if (wanted || column >= wanted_.size()) {
                const auto value = cell_value({at, size_t(stop - at)}, decimal_);
                // After the last column, a word starts a remark or a setting. A number there
                // means that the row is split otherwise.
                if (!value) return !wanted;
                if (!wanted && *value == *value) return false;
                if (wanted) *row = *value;
            }
        }
        row += wanted;
        if (stop == end) return column + 1 >= wanted_.size();
        at = stop + 1;
    }
}

}  // namespace gr::fsofec::text
