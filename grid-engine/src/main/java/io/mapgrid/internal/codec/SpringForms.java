package io.mapgrid.internal.codec;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Stand-ins for the types of Spring's core, web, Data and HATEOAS modules. */
final class SpringForms {

    private static final String IGNORING_CASE = "org.springframework.util.LinkedCaseInsensitiveMap";
    private static final String MULTI_VALUE = "org.springframework.util.MultiValueMap";
    private static final String LINKED_MULTI_VALUE = "org.springframework.util.LinkedMultiValueMap";
    private static final String HEADERS = "org.springframework.http.HttpHeaders";

    private SpringForms() {}

    static @Nullable StandIn of(Class<?> type) {
        return switch (type.getName()) {
            case IGNORING_CASE -> new StandIn(type, SpringForms::partsOfRow, parts -> rowOf(type, parts));
            case "org.springframework.util.MimeType", "org.springframework.http.MediaType" ->
                new StandIn(type, SpringForms::partsOfMimeType, parts -> Reflect.create(type, (Object[]) parts));
            case "org.springframework.http.HttpMethod" ->
                new StandIn(type, Object::toString, name -> Reflect.call(type, "valueOf", name));
            case "org.springframework.core.ResolvableType" ->
                new StandIn(type, resolvable -> partsOfType(resolvable, 0), parts -> typeOf(type, (Object[]) parts));
            case "org.springframework.hateoas.Affordance" ->
                new StandIn(type, SpringForms::partsOfAffordance, parts -> affordanceOf(type, (Object[]) parts));
            default -> bySupertype(type);
        };
    }

    private static @Nullable StandIn bySupertype(Class<?> type) {
        Class<?> headers = Reflect.supertype(type, HEADERS);
        if (headers != null) {
            return new StandIn(headers, SpringForms::partsOfHeaders, parts -> headersOf(headers, (Object[]) parts))
                    .inKeys(value -> new Object[] {lowerCase(fieldsOf(value)), false});
        }
        Class<?> window = Reflect.supertype(type, "org.springframework.data.domain.Window");
        if (window != null) {
            return new StandIn(window, SpringForms::partsOfWindow, parts -> windowOf(window, (Object[]) parts));
        }
        Class<?> multiValue = Reflect.supertype(type, MULTI_VALUE);
        if (multiValue == null) {
            return null;
        }
        return new StandIn(
                type.getName().equals(LINKED_MULTI_VALUE) ? type : multiValue,
                map -> new LinkedHashMap<>((Map<?, ?>) map),
                map -> Reflect.create(Reflect.beside(multiValue, LINKED_MULTI_VALUE), map));
    }

    /** Keeps the order of the entries where Spring is at hand. */
    static Object ignoringCase(Map<Object, Object> entries, Class<?> neighbour) throws ReflectiveOperationException {
        try {
            return rowOf(Reflect.beside(neighbour, IGNORING_CASE), entries);
        } catch (ClassNotFoundException withoutSpring) {
            Map<String, Object> sorted = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
            entries.forEach((key, value) -> sorted.put((String) key, value));
            return sorted;
        }
    }

    private static Object partsOfRow(Object row) throws ReflectiveOperationException {
        return new Object[] {new LinkedHashMap<>((Map<?, ?>) row), Reflect.call(row, "getLocale")};
    }

    /** A key has only the entries. */
    @SuppressWarnings("unchecked")
    private static Object rowOf(Class<?> type, Object packed) throws ReflectiveOperationException {
        Object[] parts = packed instanceof Object[] both ? both : new Object[] {packed, Locale.ROOT};
        Map<Object, Object> row = (Map<Object, Object>) Reflect.create(type, parts[1]);
        row.putAll((Map<?, ?>) parts[0]);
        return row;
    }

    private static Object partsOfMimeType(Object type) throws ReflectiveOperationException {
        return new Object[] {
            Reflect.call(type, "getType"),
            Reflect.call(type, "getSubtype"),
            new LinkedHashMap<>((Map<?, ?>) Reflect.call(type, "getParameters"))
        };
    }

    private static Object partsOfHeaders(Object headers) throws ReflectiveOperationException {
        return new Object[] {fieldsOf(headers), headers.getClass().getName().endsWith(".ReadOnlyHttpHeaders")};
    }

    private static Map<String, List<?>> fieldsOf(Object headers) throws ReflectiveOperationException {
        Map<String, List<?>> fields = new LinkedHashMap<>();
        for (Object header : (Set<?>) Reflect.call(headers, "headerSet")) {
            Map.Entry<?, ?> field = (Map.Entry<?, ?>) header;
            fields.put((String) field.getKey(), new ArrayList<>((List<?>) field.getValue()));
        }
        return fields;
    }

    private static Object lowerCase(Map<String, List<?>> fields) {
        Map<String, List<?>> lower = new HashMap<>();
        fields.forEach((name, values) -> lower.put(name.toLowerCase(Locale.ROOT), values));
        return lower;
    }

    private static Object headersOf(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        Object headers = Reflect.create(type);
        Reflect.callNullable(headers, "putAll", parts[0]);
        return (Boolean) parts[1] ? Reflect.call(type, "readOnlyHttpHeaders", headers) : headers;
    }

    private static Object partsOfWindow(Object window) throws ReflectiveOperationException {
        List<?> content = new ArrayList<>((List<?>) Reflect.call(window, "getContent"));
        List<Object> positions = new ArrayList<>();
        for (int i = 0; i < content.size(); i++) {
            positions.add(Reflect.call(window, "positionAt", i));
        }
        return new Object[] {content, positions, Reflect.call(window, "hasNext")};
    }

    private static Object windowOf(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        IntFunction<?> positions = ((List<?>) parts[1])::get;
        return Reflect.call(type, "from", parts[0], positions, parts[2]);
    }

    /** The class and then its type arguments, which may mention the class again without end. */
    private static Object[] partsOfType(Object type, int depth) throws ReflectiveOperationException {
        List<Object> parts = new ArrayList<>(List.of(Reflect.call(type, "toClass")));
        if (depth < 4 && !((Class<?>) parts.get(0)).isArray()) {
            for (Object argument : (Object[]) Reflect.call(type, "getGenerics")) {
                parts.add(partsOfType(argument, depth + 1));
            }
        }
        return parts.toArray();
    }

    private static Object typeOf(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        Object[] arguments = (Object[]) Array.newInstance(type, parts.length - 1);
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = typeOf(type, (Object[]) parts[i + 1]);
        }
        return arguments.length == 0
                ? Reflect.call(type, "forClass", parts[0])
                : Reflect.call(type, "forClassWithGenerics", parts[0], arguments);
    }

    /** It has a model for each media type, all made from these parts. */
    private static Object partsOfAffordance(Object affordance) throws ReflectiveOperationException {
        Iterator<?> models = ((Iterable<?>) affordance).iterator();
        if (!models.hasNext()) {
            return new Object[0];
        }
        Object model = models.next();
        Object input = Reflect.call(model, "getInput");
        return new Object[] {
            Reflect.call(Reflect.call(model, "getLink"), "withAffordances", List.of()),
            Reflect.call(model, "getHttpMethod"),
            Reflect.call(model, "getName"),
            new ArrayList<>((List<?>) Reflect.call(model, "getQueryMethodParameters")),
            Reflect.callNullable(input, "getType"),
            new ArrayList<>((List<?>) Reflect.call(input, "getMediaTypes")),
            Reflect.callNullable(Reflect.call(model, "getOutput"), "getType")
        };
    }

    private static Object affordanceOf(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        if (parts.length == 0) {
            return Reflect.create(type, Map.of());
        }
        Class<?> builders = Reflect.beside(type, "org.springframework.hateoas.mediatype.Affordances");
        Object builder = Reflect.call(Reflect.call(builders, "of", parts[0]), "afford", parts[1]);
        builder = Reflect.call(Reflect.call(builder, "withName", parts[2]), "withParameters", parts[3]);
        if (parts[4] != null) {
            builder = Reflect.call(builder, "withInput", parts[4]);
        }
        if (!((List<?>) parts[5]).isEmpty()) {
            builder = Reflect.call(builder, "withInputMediaTypes", parts[5]);
        }
        if (parts[6] != null) {
            builder = Reflect.call(builder, "withOutput", parts[6]);
        }
        return ((List<?>) Reflect.call(Reflect.call(builder, "toLink"), "getAffordances")).get(0);
    }
}
