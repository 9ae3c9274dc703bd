// Texts and tables lie in heap blocks of their exact size, so that the sanitizers see any overrun.
#include <gnuradio/fsofec/random.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <string>

#include "text/row_parser.h"

namespace gr::fsofec::text {
namespace {

struct Table {
    RowParser::Parsed parsed;
    std::vector<double> values;
};

Table parse(const RowParser& parser, const std::string& text, size_t room, size_t start = 0) {
    const std::vector<char> exact(text.begin(), text.end());
    Table table{{}, std::vector<double>(room)};
    table.parsed = parser.parse({exact.data(), exact.size()}, start, table.values);
    return table;
}

TEST(Text, CellsHaveTheirValues) {
    EXPECT_EQ(cell_value(" \"-1,5E-3\" ", ','), -1.5e-3);
    EXPECT_EQ(cell_value("+.25", '?'), 0.25);
    EXPECT_EQ(cell_value("-1.#INF", '.'), -HUGE_VAL);
    EXPECT_EQ(cell_value("#N/A", '.'), 9.91e37);
    EXPECT_TRUE(std::isnan(cell_value("\"\"", '.').value_or(0)));
    EXPECT_EQ(cell_value("0." + std::string(397, '0') + "0", '.'), 0.0);
    for (const std::string& other : {std::string(401, '1'), std::string("1,5"), std::string("-"),
                                     std::string("\""), std::string("1e"), std::string("--1")}) {
        EXPECT_EQ(cell_value(other, '.'), std::nullopt) << other;
    }
}

TEST(Text, RowsEndAtAFullTableOrAtAnotherLine) {
    const RowParser parser(';', ',', {0, 2}, false);
    const std::string text = "1,5;x;2\n# a remark\n\n3;;-4;volts\nTotal;2;3\n";
    const Table all = parse(parser, text, 6);
    EXPECT_EQ(all.parsed.rows, 2);
    EXPECT_EQ(all.parsed.lines, 4);
    EXPECT_EQ(all.parsed.end, text.find("Total"));
    EXPECT_TRUE(all.parsed.at_other_line);
    EXPECT_EQ(std::vector(all.values.begin(), all.values.begin() + 4),
              (std::vector<double>{1.5, 2, 3, -4}));

    const Table first = parse(parser, text, 3);
    EXPECT_EQ(first.parsed.rows, 1);
    EXPECT_EQ(first.parsed.end, text.find('#'));
    EXPECT_FALSE(first.parsed.at_other_line);
}

std::string scrambled_text(Random& random, char separator) {
    const std::array<std::string, 22> pieces{"\n",   "\n",
                                             "\n",   "1",
                                             "-2.5", "3,25",
                                             "7",    "+",
                                             "e9",   "1e999",
                                             "\"",   " ",
                                             "\t",   "#",
                                             "//",   "nan",
                                             "over", "Volts",
                                             "\x1a", {'\0'},
                                             "\xff", std::string(399, '9')};
    std::string text;
    for (size_t left = random.next() % 40; left > 0; --left) {
        text += pieces[random.next() % pieces.size()];
        if (random.next() % 2 == 0) text += random.next() % 2 == 0 ? separator : '\n';
    }
    return text;
}

/// The rows of the whole text, with other lines skipped. NaN becomes -0.125, which no piece makes.
std::vector<double> rows_of(const RowParser& parser, const std::string& text, size_t width,
                            size_t room) {
    std::vector<double> values;
    for (size_t start = 0; start < text.size();) {
        const auto [parsed, table] = parse(parser, text, room, start);
        for (size_t i = 0; i < parsed.rows * width; ++i)
            values.push_back(std::isnan(table.at(i)) ? -0.125 : table.at(i));
        EXPECT_LE(parsed.end, text.size());
        start = parsed.end;
        if (parsed.at_other_line) start = std::min(text.find('\n', start), text.size()) + 1;
    }
    return values;
}

TEST(Text, ScrambledTextsGiveTheSameRowsWithAnySizeOfTable) {
    const std::array<std::vector<size_t>, 4> choices{{{0}, {1}, {0, 1}, {0, 2}}};
    Random random(1);
    size_t values = 0;
    for (size_t trial = 0; trial < 20000; ++trial) {
        const char separator = ",; \t"[random.next() % 4];
        const auto& columns = choices[random.next() % choices.size()];
        const RowParser parser(separator, ".,?"[trial % 3], columns, trial % 2 == 0);
        const std::string text = scrambled_text(random, separator);
        const size_t width = columns.size();
        const auto at_once = rows_of(parser, text, width, 100 * width);
        ASSERT_EQ(rows_of(parser, text, width, width), at_once) << text;
        values += at_once.size();
    }
    EXPECT_GT(values, 10000);
}

TEST(Text, ColumnsMustBeInOrderAndDiffer) {
    EXPECT_THROW(RowParser(',', '.', {}, false), std::invalid_argument);
    EXPECT_THROW(RowParser(',', '.', {2, 1}, false), std::invalid_argument);
    EXPECT_THROW(RowParser(',', '.', {1, 1}, false), std::invalid_argument);
}

}  // namespace
}  // namespace gr::fsofec::text
