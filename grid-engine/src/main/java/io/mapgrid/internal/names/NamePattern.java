package io.mapgrid.internal.names;

import java.util.Comparator;

/** Map names with {@code *}, which stands for any run of characters. */
public final class NamePattern {

    /** More literal characters first, then the longer literal start, then by text, so that all members agree. */
    public static final Comparator<String> MOST_SPECIFIC_FIRST = Comparator.<String>comparingInt(
                    pattern -> -pattern.replace("*", "").length())
            .thenComparingInt(pattern -> -pattern.indexOf('*'))
            .thenComparing(Comparator.naturalOrder());

    private NamePattern() {}

    public static boolean isPattern(String name) {
        return name.indexOf('*') >= 0;
    }

    public static boolean matches(String pattern, String name) {
        String[] parts = pattern.split("\\*", -1);
        if (!name.startsWith(parts[0])) {
            return false;
        }
        int at = parts[0].length();
        for (int i = 1; i < parts.length - 1; i++) {
            int found = name.indexOf(parts[i], at);
            if (found < 0) {
                return false;
            }
            at = found + parts[i].length();
        }
        String last = parts[parts.length - 1];
        return name.length() - last.length() >= at && name.endsWith(last);
    }
}
