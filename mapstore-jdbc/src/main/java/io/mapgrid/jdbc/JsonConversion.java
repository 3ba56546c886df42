package io.mapgrid.jdbc;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import java.lang.reflect.Type;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.json.JsonMapper;

/** Objects in JSON columns. This is the only class that needs Jackson, and is loaded only for such a column. */
final class JsonConversion {

    /** Fields count as they do for a row's own class, and a document may have more or fewer of them than the class. */
    private static final JsonMapper MAPPER = JsonMapper.builder()
            .changeDefaultVisibility(visibility -> visibility.withFieldVisibility(Visibility.ANY))
            .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .build();

    private JsonConversion() {}

    static Conversion of(Type type) {
        ObjectReader reader = MAPPER.readerFor(MAPPER.constructType(type));
        return Conversion.<String, Object>of(reader::readValue, MAPPER::writeValueAsString);
    }
}
