package io.mapgrid.mongo;

import org.bson.BsonDocument;
import org.bson.BsonValue;

/** What no MongoDB document can hold. */
final class BsonLimits {

    /** The driver would give up on the whole batch for a larger one. */
    private static final int LARGEST_DOCUMENT = 16 << 20;

    /** The manual promises 100 levels, and the server stores this many. */
    static final int DEEPEST_DOCUMENT = 180;

    private BsonLimits() {}

    static void checkSize(BsonDocument document) {
        int size = Match.size(document);
        if (size > LARGEST_DOCUMENT) {
            throw new IllegalArgumentException("the value takes " + size + " bytes, and a document at most 16 MiB");
        }
    }

    static void checkContent(BsonDocument document) {
        check(document, 1);
    }

    private static void check(BsonValue value, int level) {
        if (value.isString()) {
            checkText(value.asString().getValue());
        } else if (level > DEEPEST_DOCUMENT && (value.isDocument() || value.isArray())) {
            throw new IllegalArgumentException("the value is nested more than " + DEEPEST_DOCUMENT + " levels deep");
        } else if (value.isDocument()) {
            value.asDocument().forEach((name, field) -> {
                checkText(name);
                check(field, level + 1);
            });
        } else if (value.isArray()) {
            value.asArray().forEach(element -> check(element, level + 1));
        }
    }

    private static void checkText(String text) {
        if (text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
            throw new IllegalArgumentException("a text has half of a surrogate pair, which UTF-8 cannot hold");
        }
    }
}
