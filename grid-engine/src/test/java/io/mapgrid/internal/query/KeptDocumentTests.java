package io.mapgrid.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.query.JsonValue;
import org.junit.jupiter.api.Test;

class KeptDocumentTests {

    private final Codec codec = new Codec(GridConfig.builder().build());

    @Test
    void noFormatKeepsWhatWasDecodedFromACompressedValue() {
        Bytes plain = codec.encodeValue(new JsonValue("{\"text\":\"" + "a".repeat(5000) + "\"}"));
        Bytes compressed = CompressedValues.compress(plain);

        assertThat(parsed(plain).worthKeeping(false, true)).isNotNull();
        assertThat(parsed(compressed).worthKeeping(true, true)).isNull();
        assertThat(parsed(compressed).worthKeeping(false, true)).isNull();
    }

    private Candidate parsed(Bytes value) {
        Candidate candidate = new Candidate(codec, codec.encodeKey(1), value);
        candidate.content();
        return candidate;
    }
}
