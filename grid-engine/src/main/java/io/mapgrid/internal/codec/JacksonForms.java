package io.mapgrid.internal.codec;

import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Stand-ins for the trees of Jackson 2 and 3, as plain maps, lists and scalars. JSON text would not do: it reads a
 * small {@code long} back as an {@code int}, and such nodes are not equal.
 */
final class JacksonForms {

    private JacksonForms() {}

    static @Nullable StandIn of(Class<?> type) {
        String home = type.getPackageName();
        if (!home.endsWith(".databind.node")
                || Modifier.isAbstract(type.getModifiers())
                || Reflect.supertype(type, home + ".BaseJsonNode") == null) {
            return null;
        }
        return new StandIn(type, node -> new Object[] {plainOf(node)}, plain -> {
            Object nodes = Reflect.constant(Reflect.beside(type, home + ".JsonNodeFactory"), "instance");
            return nodeOf(((Object[]) plain)[0], nodes);
        });
    }

    /** An array stands for what JSON has no word for: empty for a missing node, or with a POJO node's object. */
    private static @Nullable Object plainOf(Object node) throws ReflectiveOperationException {
        switch (((Enum<?>) Reflect.call(node, "getNodeType")).name()) {
            case "OBJECT" -> {
                Map<Object, @Nullable Object> properties = new LinkedHashMap<>();
                for (Object item : (Set<?>) Reflect.call(node, "properties")) {
                    Map.Entry<?, ?> property = (Map.Entry<?, ?>) item;
                    properties.put(property.getKey(), plainOf(property.getValue()));
                }
                return properties;
            }
            case "ARRAY" -> {
                List<@Nullable Object> elements = new ArrayList<>();
                for (Object element : (Iterable<?>) node) {
                    elements.add(plainOf(element));
                }
                return elements;
            }
            case "STRING" -> {
                return Reflect.call(node, isJackson3(node) ? "stringValue" : "textValue");
            }
            case "NUMBER" -> {
                return Reflect.call(node, "numberValue");
            }
            case "BOOLEAN" -> {
                return Reflect.call(node, "booleanValue");
            }
            case "BINARY" -> {
                return Reflect.call(node, "binaryValue");
            }
            case "POJO" -> {
                return new Object[] {Reflect.callNullable(node, "getPojo")};
            }
            case "MISSING" -> {
                return new Object[0];
            }
            default -> {
                return null;
            }
        }
    }

    private static Object nodeOf(@Nullable Object plain, Object nodes) throws ReflectiveOperationException {
        if (plain instanceof Map<?, ?> properties) {
            Object node = Reflect.call(nodes, "objectNode");
            for (Map.Entry<?, ?> property : properties.entrySet()) {
                Reflect.call(node, "set", property.getKey(), nodeOf(property.getValue(), nodes));
            }
            return node;
        } else if (plain instanceof List<?> elements) {
            Object node = Reflect.call(nodes, "arrayNode");
            for (Object element : elements) {
                Reflect.call(node, "add", nodeOf(element, nodes));
            }
            return node;
        } else if (plain instanceof Object[] other) {
            return Reflect.call(nodes, other.length == 0 ? "missingNode" : "pojoNode", other);
        } else if (plain instanceof BigDecimal) {
            // Some factories strip trailing zeros.
            String decimal = nodes.getClass().getPackageName() + ".DecimalNode";
            return Reflect.create(Reflect.beside(nodes.getClass(), decimal), plain);
        } else if (plain instanceof Number) {
            return Reflect.call(nodes, "numberNode", plain);
        } else if (plain instanceof String) {
            return Reflect.call(nodes, isJackson3(nodes) ? "stringNode" : "textNode", plain);
        } else if (plain == null) {
            return Reflect.call(nodes, "nullNode");
        }
        return Reflect.call(nodes, plain instanceof Boolean ? "booleanNode" : "binaryNode", plain);
    }

    private static boolean isJackson3(Object ofJackson) {
        return !ofJackson.getClass().getName().startsWith("com.fasterxml.");
    }
}
