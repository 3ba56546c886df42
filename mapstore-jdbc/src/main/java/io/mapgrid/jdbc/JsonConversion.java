package io.mapgrid.jdbc;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import java.lang.reflect.Type;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.exc.StreamConstraintsException;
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

    /** Says why a text is no JSON document, or why a name or string in it breaks a limit. */
    static @Nullable String violation(String text, List<Limit> strings) {
        try (JsonParser parser = MAPPER.createParser(text)) {
            int documents = 0;
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token == JsonToken.VALUE_STRING || token == JsonToken.PROPERTY_NAME) {
                    String violation = Limit.firstViolation(strings, parser.getString());
                    if (violation != null) {
                        return violation;
                    }
                }
                documents += parser.streamReadContext().inRoot() ? 1 : 0;
            }
            return documents == 1 ? null : "it takes one JSON document";
        } catch (StreamConstraintsException e) {
            // Too deep or long for Jackson, which says nothing of the database.
            return null;
        } catch (JacksonException e) {
            return "it takes only valid JSON";
        }
    }

    static Conversion of(Type type) {
        ObjectReader reader = MAPPER.readerFor(MAPPER.constructType(type));
        return Conversion.<String, Object>of(reader::readValue, MAPPER::writeValueAsString);
    }
}
