package io.mapgrid.spring.internal.properties;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A key under {@code grid} as somebody wrote it.
 *
 * @param text the whole key
 * @param words its elements after {@code grid}, without brackets
 * @param variable whether it is an environment variable, where an underscore may also stand for a dash or a dot
 */
record WrittenKey(String text, List<String> words, boolean variable) {

    private static final Pattern ELEMENT = Pattern.compile("\\[(.*?)](?=[.\\[]|$)|([^.\\[]+)");

    /** A byte-order mark, as text and as a properties file in ISO 8859-1 reads it. It would hide a first line. */
    private static final Pattern BYTE_ORDER_MARK = Pattern.compile("^(\uFEFF|\u00EF\u00BB\u00BF)");

    /** The key, or null if it is not under {@code grid}. */
    static @Nullable WrittenKey parse(String name, boolean fromEnvironment) {
        String text = BYTE_ORDER_MARK.matcher(name).replaceFirst("").strip();
        if (text.regionMatches(true, 0, "grid.", 0, 5)) {
            List<String> words = ELEMENT.matcher(text.substring(5))
                    .results()
                    .map(element -> element.group(element.group(1) != null ? 1 : 2))
                    .toList();
            return new WrittenKey(text, words, false);
        }
        if (fromEnvironment && text.regionMatches(true, 0, "GRID_", 0, 5)) {
            // Capitals throughout are the convention, and say nothing about the case of a name.
            boolean mixedCase = !text.equals(text.toUpperCase(Locale.ROOT));
            String rest = mixedCase ? text.substring(5) : text.substring(5).toLowerCase(Locale.ROOT);
            return new WrittenKey(
                    text,
                    Arrays.stream(rest.split("_", -1))
                            .filter(word -> !word.isEmpty())
                            .toList(),
                    true);
        }
        return null;
    }

    String join(int from, int to, String separator) {
        return String.join(separator, words.subList(from, to));
    }
}
