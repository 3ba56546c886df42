package io.mapgrid.mongo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.bson.BsonDocument;
import org.bson.BsonRegularExpression;
import org.bson.BsonValue;

/** Tells apart the ids that a collation takes for one. It does so by regular expressions, which heed no collation. */
final class Spelling {

    /** In bytes, and well within the 32 KiB that a server takes. */
    private static final int LONGEST_REGEX = 16_000;

    private Spelling() {}

    /** A filter that holds if each text in the field is spelled as in the value. */
    static BsonDocument of(String field, BsonValue value) {
        if (value.isString()) {
            return new BsonDocument(field, only(value.asString().getValue()));
        }
        List<BsonDocument> parts = new ArrayList<>();
        if (value.isDocument()) {
            value.asDocument().forEach((name, part) -> parts.add(of(below(field, name), part)));
        } else if (value.isArray()) {
            value.asArray().forEach(part -> parts.add(of(field + "." + parts.size(), part)));
        }
        return Match.all(parts);
    }

    private static BsonRegularExpression only(String text) {
        String regex = "\\A" + Pattern.quote(text).replace("\0", "\\E\\x00\\Q") + "\\z";
        if (regex.getBytes(UTF_8).length > LONGEST_REGEX) {
            throw refusal("a text of " + text.length() + " characters, which is too long");
        }
        return new BsonRegularExpression(regex);
    }

    private static String below(String field, String name) {
        if (name.contains(".")) {
            throw refusal("the name '" + name + "', which has a dot");
        }
        return field + "." + name;
    }

    private static IllegalArgumentException refusal(String what) {
        return new IllegalArgumentException("In a collection with a collation, a key cannot hold " + what);
    }
}
