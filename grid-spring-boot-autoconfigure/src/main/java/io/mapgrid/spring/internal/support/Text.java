package io.mapgrid.spring.internal.support;

/** Users' text on its way into a log line or an error. */
public final class Text {

    private static final int LONGEST = 500;

    private Text() {}

    /** On one line and of bounded length, so that it cannot pass for something else. */
    public static String printable(String text) {
        StringBuilder line = new StringBuilder();
        text.codePoints().limit(LONGEST).forEach(point -> {
            if (Character.isISOControl(point) || point == 0x2028 || point == 0x2029) {
                line.append(String.format("\\u%04x", point));
            } else {
                line.appendCodePoint(point);
            }
        });
        return text.codePointCount(0, text.length()) > LONGEST ? line + "..." : line.toString();
    }
}
