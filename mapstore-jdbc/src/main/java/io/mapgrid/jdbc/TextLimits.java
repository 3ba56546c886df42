package io.mapgrid.jdbc;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** The limits of text and binary columns. */
final class TextLimits {

    static final Limit NO_NUL = Limit.of(String.class, text -> text.indexOf(0) < 0, "it cannot hold a NUL character");

    static final Limit NO_TRAILING_SPACE = Limit.of(
            String.class, text -> !text.endsWith(" "), "it pads with spaces, so a trailing space would be lost");

    /** Drivers write a question mark for what they cannot encode. */
    static final Limit UNICODE =
            Limit.of(String.class, TextLimits::isWellFormed, "it cannot hold half of a surrogate pair");

    static final Limit BASIC_PLANE = Limit.of(
            String.class,
            text -> text.chars().noneMatch(c -> Character.isSurrogate((char) c)),
            "its character set has no characters beyond U+FFFF");

    private static final boolean HAS_JACKSON =
            ClassUtils.isPresent("tools.jackson.databind.json.JsonMapper", TextLimits.class.getClassLoader());

    private TextLimits() {}

    static Limit characters(long most) {
        return Limit.of(
                String.class,
                text -> text.length() <= most || text.codePointCount(0, text.length()) <= most,
                "it takes at most " + most + " characters");
    }

    /** For a database to which a character beyond the basic plane is two. */
    static Limit utf16Units(long most) {
        return Limit.of(String.class, text -> text.length() <= most, "it takes at most " + most + " characters");
    }

    static Limit bytes(long most, Charset charset) {
        return Limit.of(
                String.class,
                text -> 4L * text.length() <= most || text.getBytes(charset).length <= most,
                "it takes at most " + most + " bytes");
    }

    static Limit bytes(long most) {
        return Limit.of(byte[].class, bytes -> bytes.length <= most, "it takes at most " + most + " bytes");
    }

    static Limit exactlyBytes(long length) {
        return Limit.of(byte[].class, bytes -> bytes.length == length, "it takes exactly " + length + " bytes");
    }

    static Limit encodable(Charset charset) {
        return Limit.of(
                String.class,
                text -> charset.newEncoder().canEncode(text),
                "its character set, " + charset + ", lacks a character of the text");
    }

    static Limit oneOf(List<String> labels) {
        return Limit.of(String.class, Set.copyOf(labels)::contains, "it takes only " + labels);
    }

    static Limit matching(String regex, String expected) {
        return Limit.of(String.class, Pattern.compile(regex).asMatchPredicate(), "it takes " + expected);
    }

    /**
     * Without Jackson, the syntax is left to the database.
     *
     * @param strings the limits of the names and strings in the document
     */
    static Limit json(Limit... strings) {
        List<Limit> limits = List.of(strings);
        return stored -> HAS_JACKSON && stored instanceof String text ? JsonConversion.violation(text, limits) : null;
    }

    /** Null if Java has none of that name. */
    static @Nullable Charset charset(String name) {
        try {
            return Charset.forName(name);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    private static boolean isWellFormed(String text) {
        int i = 0;
        while (i < text.length()) {
            int point = text.codePointAt(i);
            if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
                return false;
            }
            i += Character.charCount(point);
        }
        return true;
    }
}
