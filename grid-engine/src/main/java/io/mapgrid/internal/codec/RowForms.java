package io.mapgrid.internal.codec;

import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Stand-ins for what a query returns that is tied to its session: a JPA {@code Tuple} and a JDBC array. */
final class RowForms {

    private static final String TUPLE = "jakarta.persistence.Tuple";

    private RowForms() {}

    static @Nullable StandIn of(Class<?> type) {
        if (java.sql.Array.class.isAssignableFrom(type)) {
            return new StandIn(java.sql.Array.class, RowForms::partsOfArray, parts -> arrayOf((Object[]) parts));
        }
        Class<?> tuple = Reflect.supertype(type, TUPLE);
        return tuple == null
                ? null
                : new StandIn(tuple, RowForms::partsOfTuple, parts -> proxy(tuple, new Row(tuple, (Object[]) parts)));
    }

    private static Object proxy(Class<?> type, InvocationHandler handler) {
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler);
    }

    private static Object partsOfArray(Object value) throws SQLException {
        java.sql.Array array = (java.sql.Array) value;
        return new Object[] {array.getArray(), array.getBaseType(), array.getBaseTypeName()};
    }

    private static Object arrayOf(Object[] parts) {
        return proxy(java.sql.Array.class, new Elements(parts));
    }

    /** The values, their aliases and the names of their types. */
    private static Object partsOfTuple(Object tuple) throws ReflectiveOperationException {
        List<@Nullable Object> aliases = new ArrayList<>();
        List<Object> types = new ArrayList<>();
        for (Object element : (List<?>) Reflect.call(tuple, "getElements")) {
            aliases.add(Reflect.callNullable(element, "getAlias"));
            types.add(((Class<?>) Reflect.call(element, "getJavaType")).getName());
        }
        return new Object[] {new ArrayList<>(Arrays.asList((Object[]) Reflect.call(tuple, "toArray"))), aliases, types};
    }

    private record Elements(Object[] parts) implements InvocationHandler {
        @Override
        public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws SQLException {
            return switch (method.getName() + method.getParameterCount()) {
                case "getArray0" -> parts[0];
                case "getBaseType0" -> parts[1];
                case "getBaseTypeName0" -> parts[2];
                case "free0" -> null;
                case "toString0" -> Arrays.deepToString(new Object[] {parts[0]}).replaceAll("^.|.$", "");
                case "hashCode0" -> Arrays.deepHashCode(parts);
                case "equals1" ->
                    handlerOf(arguments) instanceof Elements other && Arrays.deepEquals(parts, other.parts);
                default -> throw new SQLFeatureNotSupportedException("This copy of an array has only getArray()");
            };
        }
    }

    private record Row(Class<?> tuple, List<?> values, List<?> aliases, List<?> types) implements InvocationHandler {
        Row(Class<?> tuple, Object[] parts) {
            this(tuple, (List<?>) parts[0], (List<?>) parts[1], (List<?>) parts[2]);
        }

        @Override
        public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
                throws ReflectiveOperationException {
            return switch (method.getName()) {
                case "toArray" -> values.toArray();
                case "getElements" -> elements();
                case "toString" -> values.toString();
                case "hashCode" -> values.hashCode();
                case "equals" -> equals(handlerOf(arguments));
                default -> get(Objects.requireNonNull(arguments));
            };
        }

        private @Nullable Object get(Object[] arguments) throws ReflectiveOperationException {
            int index = arguments[0] instanceof Integer position ? position : indexOf(arguments[0]);
            if (index < 0 || index >= values.size()) {
                throw new IllegalArgumentException("The tuple has no element " + arguments[0]);
            }
            Object value = values.get(index);
            if (value != null && arguments.length > 1) {
                Class<?> wanted =
                        MethodType.methodType((Class<?>) arguments[1]).wrap().returnType();
                if (!wanted.isInstance(value)) {
                    throw new IllegalArgumentException("Element " + arguments[0] + " is not a " + wanted.getName());
                }
            }
            return value;
        }

        /** The aliases of a native query ignore case. */
        private int indexOf(Object aliasOrElement) throws ReflectiveOperationException {
            if (Proxy.isProxyClass(aliasOrElement.getClass())
                    && Proxy.getInvocationHandler(aliasOrElement) instanceof Snapshot element) {
                return (Integer) Objects.requireNonNull(element.results().get("index"));
            }
            Object alias = aliasOrElement instanceof String ? aliasOrElement : Reflect.call(aliasOrElement, "getAlias");
            return aliases.contains(alias)
                    ? aliases.indexOf(alias)
                    : IntStream.range(0, aliases.size())
                            .filter(i -> ((String) alias).equalsIgnoreCase((String) aliases.get(i)))
                            .findFirst()
                            .orElse(-1);
        }

        private List<Object> elements() throws ClassNotFoundException {
            List<Object> elements = new ArrayList<>();
            for (int i = 0; i < values.size(); i++) {
                Map<String, @Nullable Object> results = new TreeMap<>();
                results.put("index", i);
                results.put("getAlias", aliases.get(i));
                results.put("getJavaType", typeOf(i));
                elements.add(proxy(Reflect.beside(tuple, TUPLE + "Element"), new Snapshot(results)));
            }
            return elements;
        }

        private Class<?> typeOf(int index) {
            Object value = values.get(index);
            String name = (String) types.get(index);
            try {
                return Reflect.beside(value == null || Shape.isJdk(value.getClass()) ? tuple : value.getClass(), name);
            } catch (ClassNotFoundException primitiveOrElsewhere) {
                return value == null ? Object.class : value.getClass();
            }
        }
    }

    private static @Nullable Object handlerOf(Object @Nullable [] arguments) {
        Object other = Objects.requireNonNull(arguments)[0];
        return other != null && Proxy.isProxyClass(other.getClass()) ? Proxy.getInvocationHandler(other) : null;
    }
}
