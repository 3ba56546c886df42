package io.mapgrid.internal.query;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.HeldReader;
import io.mapgrid.query.JsonValue;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry as a query sees it: key and value are decoded when first asked for, and JSON is parsed once. */
public final class Candidate implements Map.Entry<Object, Object> {

    private record ParsedJson(Object value, Json.Node document) {}

    private final Codec codec;
    private final @Nullable HeldReader reader;
    private final Bytes keyBytes;
    private final Bytes valueBytes;
    private @Nullable Object key;
    private @Nullable Object value;
    private Json.@Nullable Node document;
    private boolean restored;

    public Candidate(Codec codec, Bytes key, Bytes value) {
        this(codec, null, key, value);
    }

    public Candidate(Codec codec, @Nullable HeldReader reader, Bytes key, Bytes value) {
        this.reader = reader;
        this.codec = codec;
        this.keyBytes = key;
        this.valueBytes = value;
    }

    /** Starts from what {@link #worthKeeping} gave an earlier query. */
    public void restore(Object kept) {
        restored = true;
        if (kept instanceof ParsedJson parsed) {
            value = parsed.value();
            document = parsed.document();
        } else {
            value = kept;
        }
    }

    /** What this query decoded or parsed that the map's settings say to keep for the next, or null. */
    public @Nullable Object worthKeeping(boolean values, boolean documents) {
        // Keeping it would undo the compression, and take more heap than was checked when the value was written.
        if (restored || CompressedValues.isCompressed(valueBytes)) {
            return null;
        }
        if (value instanceof JsonValue && documents) {
            return document == null ? null : new ParsedJson(value, document);
        }
        return values ? value : null;
    }

    public Bytes keyBytes() {
        return keyBytes;
    }

    public Bytes valueBytes() {
        return valueBytes;
    }

    @Override
    public Object getKey() {
        if (key == null) {
            key = codec.decodeKey(keyBytes);
        }
        return key;
    }

    @Override
    public Object getValue() {
        if (value == null) {
            value = codec.decodeValue(valueBytes, reader);
        }
        return value;
    }

    /** What paths look into: the value, or its parsed document. */
    Object content() {
        if (!(getValue() instanceof JsonValue json)) {
            return getValue();
        }
        if (document == null) {
            document = Json.parse(json.getValue());
        }
        return document;
    }

    @Override
    public Object setValue(Object value) {
        throw new UnsupportedOperationException("A query cannot change an entry; use an entry processor");
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Map.Entry<?, ?> that
                && getKey().equals(that.getKey())
                && getValue().equals(that.getValue());
    }

    @Override
    public int hashCode() {
        return getKey().hashCode() ^ getValue().hashCode();
    }

    @Override
    public String toString() {
        return getKey() + "=" + getValue();
    }
}
