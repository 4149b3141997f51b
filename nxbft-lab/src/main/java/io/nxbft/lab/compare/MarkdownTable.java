package io.nxbft.lab.compare;

import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A Markdown table on standard output, printed row by row. */
final class MarkdownTable {
    MarkdownTable(String... headings) {
        System.out.println();
        row((Object[]) headings);
        System.out.println("|---".repeat(headings.length) + "|");
    }

    void row(Object... cells) {
        System.out.println(Stream.of(cells).map(String::valueOf).collect(Collectors.joining(" | ", "| ", " |")));
    }

    static String verdict(String target, boolean met) {
        return target + (met ? ": met" : ": **missed**");
    }
}
