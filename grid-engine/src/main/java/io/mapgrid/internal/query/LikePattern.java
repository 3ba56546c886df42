package io.mapgrid.internal.query;

import io.mapgrid.internal.partition.CancellableWork;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A LIKE pattern. Matching takes at most the text's length times the pattern's, whatever the pattern is. */
public final class LikePattern {

    private static final int ANY_TEXT = -1;
    private static final int ANY_ONE = -2;
    private static final int RETRIES_PER_CHECK = 256;

    /** Code points and wildcards. */
    private final int[] symbols;

    private final boolean ignoreCase;

    /** @param pattern as {@link #normalize} returns it */
    LikePattern(String pattern, boolean ignoreCase) {
        int[] points = pattern.codePoints().toArray();
        int length = 0;
        boolean escaped = false;
        for (int point : points) {
            if (!escaped && point == '\\') {
                escaped = true;
                continue;
            }
            if (!escaped && (point == '%' || point == '_')) {
                points[length++] = point == '%' ? ANY_TEXT : ANY_ONE;
            } else {
                points[length++] = ignoreCase ? Character.toLowerCase(point) : point;
            }
            escaped = false;
        }
        this.symbols = Arrays.copyOf(points, length);
        this.ignoreCase = ignoreCase;
    }

    /** The pattern that matches just this text. */
    public static String escape(String text) {
        return text.replace("\\", "\\\\").replace("%", "\\%").replace("_", "\\_");
    }

    /** Rewrites a pattern to escape with backslashes. An escape before anything but %, _ or itself is a literal. */
    static String normalize(String pattern, char escape) {
        StringBuilder normal =
                new StringBuilder(PredicateSize.checkPattern(pattern).length());
        int at = 0;
        while (at < pattern.length()) {
            char c = pattern.charAt(at++);
            boolean escapes = c == escape && at < pattern.length() && isEscapable(pattern.charAt(at), escape);
            if (escapes) {
                normal.append(escape(String.valueOf(pattern.charAt(at++))));
            } else {
                normal.append(c == '\\' ? "\\\\" : String.valueOf(c));
            }
        }
        return normal.toString();
    }

    private static boolean isEscapable(char c, char escape) {
        return c == '%' || c == '_' || c == escape;
    }

    /** The literal text before the first wildcard. */
    String prefix() {
        int length = 0;
        while (length < symbols.length && symbols[length] >= 0) {
            length++;
        }
        return new String(symbols, 0, length);
    }

    /** The pattern as {@link io.mapgrid.spi.AttributeTranslator#like} takes it. */
    List<List<String>> segments() {
        List<List<String>> segments = new ArrayList<>();
        List<String> segment = new ArrayList<>();
        for (int symbol : symbols) {
            if (symbol == ANY_TEXT) {
                segments.add(List.copyOf(segment));
                segment.clear();
            } else if (symbol == ANY_ONE) {
                segment.add("");
            } else {
                segment.add(Character.toString(symbol)
                        + (ignoreCase ? Capitals.BY_LOWER_CASE.getOrDefault(symbol, "") : ""));
            }
        }
        segments.add(List.copyOf(segment));
        return List.copyOf(segments);
    }

    boolean hasWildcards() {
        return Arrays.stream(symbols).anyMatch(symbol -> symbol < 0);
    }

    boolean matches(String text) {
        int at = 0;
        int next = 0;
        int afterWildcard = -1;
        int resumeAt = 0;
        int retries = 0;
        while (at < text.length()) {
            int point = text.codePointAt(at);
            if (next < symbols.length && symbols[next] == ANY_TEXT) {
                afterWildcard = ++next;
                resumeAt = at;
                if (next == symbols.length) {
                    return true;
                }
            } else if (next < symbols.length && accepts(symbols[next], point)) {
                next++;
                at += Character.charCount(point);
            } else if (afterWildcard >= 0) {
                // Only the latest % ever needs to take more text.
                resumeAt += Character.charCount(text.codePointAt(resumeAt));
                at = resumeAt;
                next = afterWildcard;
                if (++retries % RETRIES_PER_CHECK == 0) {
                    CancellableWork.checkCurrent();
                }
            } else {
                return false;
            }
        }
        while (next < symbols.length && symbols[next] == ANY_TEXT) {
            next++;
        }
        return next == symbols.length;
    }

    private boolean accepts(int symbol, int point) {
        return symbol == ANY_ONE || symbol == (ignoreCase ? Character.toLowerCase(point) : point);
    }

    /** A class of its own, so that the table is made only when a store needs it. */
    private static final class Capitals {
        static final Map<Integer, String> BY_LOWER_CASE = IntStream.rangeClosed(0, Character.MAX_CODE_POINT)
                .filter(point -> Character.toLowerCase(point) != point)
                .boxed()
                .collect(Collectors.toMap(
                        point -> Character.toLowerCase(point), point -> Character.toString(point), String::concat));
    }
}
