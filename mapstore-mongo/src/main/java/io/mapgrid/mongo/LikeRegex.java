package io.mapgrid.mongo;

import static java.util.stream.Collectors.joining;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes a LIKE pattern as a regular expression in which the dot matches line ends too. */
final class LikeRegex {

    /** A server refuses an expression of more than 32 KiB. */
    private static final int LONGEST_PATTERN = 1000;

    private LikeRegex() {}

    /** Each run between two % takes its first match and never gives it back, so no pattern makes the server search long. */
    static @Nullable String of(List<List<String>> segments) {
        if (segments.size() - 1 + segments.stream().mapToInt(List::size).sum() > LONGEST_PATTERN) {
            return null;
        }
        List<String> runs = segments.stream()
                .map(segment -> segment.stream().map(LikeRegex::symbol).collect(joining()))
                .toList();
        StringBuilder regex = new StringBuilder("\\A").append(runs.get(0));
        for (int i = 1; i < runs.size(); i++) {
            regex.append(i < runs.size() - 1 ? "(?>.*?" + runs.get(i) + ")" : ".*" + runs.get(i));
        }
        return regex.append("\\z").toString();
    }

    private static String symbol(String spellings) {
        if (spellings.isEmpty()) {
            return ".";
        }
        if (spellings.codePointCount(0, spellings.length()) > 1) {
            return "[" + spellings + "]";
        }
        char first = spellings.charAt(0);
        return first < 0x80 && !Character.isLetterOrDigit(first) ? "\\" + spellings : spellings;
    }
}
