package io.mapgrid.spring.internal.properties;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One way to write a key, such as {@code maps.<name>.indexes.<index>.type}.
 *
 * @param written the elements to expect after {@code grid}
 * @param meaning the elements of the canonical key, with the same placeholders in the same order
 * @param type the type of the value; a record or a map if the form is a whole section
 */
record KeyForm(List<String> written, List<String> meaning, Class<?> type) {

    /** The name of a map or of a query cache. */
    static final String NAME = "<name>";

    /** A position in a list. */
    static final String INDEX = "<index>";

    /** The rest of the key, dots and all. */
    static final String REST = "<key>";

    private static final Pattern NUMBER = Pattern.compile("\\d{1,6}");

    static boolean isPlaceholder(String element) {
        return element.startsWith("<");
    }

    /** What the key has in place of each placeholder, or null if it is not of this form. */
    @Nullable
    List<String> match(WrittenKey key) {
        List<String> filled = new ArrayList<>();
        return match(key, 0, 0, filled) ? filled : null;
    }

    private boolean match(WrittenKey key, int element, int word, List<String> filled) {
        int words = key.words().size();
        if (element == written.size() || word == words) {
            return element == written.size() && word == words;
        }
        String expected = written.get(element);
        int longest = key.variable() || expected.equals(REST) ? words : word + 1;
        for (int end = word + 1; end <= longest; end++) {
            String text = key.join(word, end, expected.equals(REST) ? "." : "_");
            boolean fits = switch (expected) {
                case NAME, REST -> true;
                case INDEX -> NUMBER.matcher(text).matches();
                default -> Spelling.uniform(text).equals(expected.replace("-", ""));
            };
            if (fits && match(key, element + 1, end, filled)) {
                if (isPlaceholder(expected)) {
                    filled.add(0, text);
                }
                return true;
            }
        }
        return false;
    }

    /** The canonical key, in which each name is in brackets so that the binder takes it to the letter. */
    String canonical(List<String> filled) {
        StringBuilder key = new StringBuilder("grid");
        Iterator<String> next = filled.iterator();
        for (String element : meaning) {
            key.append(isPlaceholder(element) ? "[" + (next.hasNext() ? next.next() : element) + "]" : "." + element);
        }
        return key.toString();
    }

    /** The canonical key of the outermost list that the key is part of, or null. One source sets all of a list. */
    @Nullable
    String list(List<String> filled) {
        int index = meaning.indexOf(INDEX);
        if (index >= 0) {
            return new KeyForm(written, meaning.subList(0, index), type).canonical(filled);
        }
        return type == List.class ? canonical(filled) : null;
    }

    boolean isSection() {
        return type.isRecord() || type == Map.class;
    }
}
