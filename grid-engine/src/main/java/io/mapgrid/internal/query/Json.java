package io.mapgrid.internal.query;

import io.mapgrid.query.JsonValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads JSON text into a tree that paths can walk. Stored text is not validated, so a mistake is no error here. */
final class Json {

    /** A part of a document. A path that asks for what is not there gets null. */
    sealed interface Node {
        default @Nullable Node member(String name) {
            return null;
        }

        default Collection<Node> elements() {
            return List.of();
        }

        /** A String, a Boolean, a number or null; for an object or an array, its text as a {@link JsonValue}. */
        @Nullable
        Object value();
    }

    private record Scalar(@Override @Nullable Object value) implements Node {}

    private record Container(
            Map<String, Node> members, @Override Collection<Node> elements, String document, int start, int end)
            implements Node {

        @Override
        public @Nullable Node member(String name) {
            return members.get(name);
        }

        @Override
        public Object value() {
            return new JsonValue(document.substring(start, end));
        }
    }

    /** An object or an array so far down that it is read only if a path gets there, which keeps the stack short. */
    private record Unread(String text) implements Node {
        @Override
        public @Nullable Node member(String name) {
            return parse(text).member(name);
        }

        @Override
        public Collection<Node> elements() {
            return parse(text).elements();
        }

        @Override
        public Object value() {
            return new JsonValue(text);
        }
    }

    private static final Node NULL = new Scalar(null);
    private static final int DEEPEST = 500;

    private final String text;
    private int at;

    private Json(String text) {
        this.text = text;
    }

    /** The document, or a null node if the text is not JSON. */
    static Node parse(String text) {
        Json reader = new Json(text);
        try {
            Node document = reader.readNode(0);
            reader.skipSpace();
            return reader.at == text.length() ? document : NULL;
        } catch (IllegalArgumentException | IndexOutOfBoundsException malformed) {
            return NULL;
        }
    }

    /** The number, text or boolean that is all of the document, or else the document. */
    static Object scalarOrWhole(JsonValue json) {
        String text = json.getValue().stripLeading();
        Object scalar = text.startsWith("{") || text.startsWith("[")
                ? null
                : parse(text).value();
        return scalar != null ? scalar : json;
    }

    private Node readNode(int depth) {
        skipSpace();
        int start = at;
        if (depth > DEEPEST && "{[".indexOf(text.charAt(at)) >= 0) {
            skipContainer();
            return new Unread(text.substring(start, at));
        }
        if (skip('{')) {
            Map<String, Node> members = new HashMap<>();
            if (!skip('}')) {
                do {
                    require(skip('"'));
                    String name = readString();
                    require(skip(':'));
                    members.put(name, readNode(depth + 1));
                } while (skip(','));
                require(skip('}'));
            }
            return new Container(members, List.of(), text, start, at);
        }
        if (skip('[')) {
            List<Node> elements = new ArrayList<>();
            if (!skip(']')) {
                do {
                    elements.add(readNode(depth + 1));
                } while (skip(','));
                require(skip(']'));
            }
            return new Container(Map.of(), elements, text, start, at);
        }
        return skip('"') ? new Scalar(readString()) : readWord();
    }

    private void skipContainer() {
        int open = 0;
        do {
            switch (text.charAt(at++)) {
                case '{', '[' -> open++;
                case '}', ']' -> open--;
                case '"' -> readString();
                default -> {}
            }
        } while (open > 0);
    }

    private Node readWord() {
        int start = at;
        while (at < text.length() && ",]} \t\r\n".indexOf(text.charAt(at)) < 0) {
            at++;
        }
        String word = text.substring(start, at);
        return switch (word) {
            case "null" -> NULL;
            case "true", "false" -> new Scalar(Boolean.valueOf(word));
            default -> {
                Number number = Numbers.parse(word);
                require(number != null);
                yield new Scalar(number);
            }
        };
    }

    private String readString() {
        StringBuilder string = new StringBuilder();
        for (char c = text.charAt(at++); c != '"'; c = text.charAt(at++)) {
            string.append(c == '\\' ? readEscape() : c);
        }
        return string.toString();
    }

    private char readEscape() {
        char code = text.charAt(at++);
        if (code == 'u') {
            at += 4;
            return (char) HexFormat.fromHexDigits(text, at - 4, at);
        }
        int known = "\"\\/bfnrt".indexOf(code);
        require(known >= 0);
        return "\"\\/\b\f\n\r\t".charAt(known);
    }

    private boolean skip(char expected) {
        skipSpace();
        boolean found = at < text.length() && text.charAt(at) == expected;
        at += found ? 1 : 0;
        return found;
    }

    private void skipSpace() {
        while (at < text.length() && " \t\r\n".indexOf(text.charAt(at)) >= 0) {
            at++;
        }
    }

    private void require(boolean wellFormed) {
        if (!wellFormed) {
            throw new IllegalArgumentException("Not JSON at " + at);
        }
    }
}
