package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Answers for a proxy with results that were taken from another object. Its name and field are part of the format.
 *
 * @param results by the name of the method that returned each
 */
record Snapshot(Map<String, @Nullable Object> results) implements InvocationHandler {

    @Override
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] arguments)
            throws Throwable {
        String name = method.getName();
        if (method.getDeclaringClass() == Object.class) {
            return switch (name) {
                case "equals" -> isSame(proxy, Objects.requireNonNull(arguments)[0]);
                case "hashCode" -> Arrays.deepHashCode(results.values().toArray());
                default -> results.toString();
            };
        }
        if (method.isDefault()) {
            // InvocationHandler.invokeDefault refuses an interface that is not public.
            return MethodHandles.privateLookupIn(method.getDeclaringClass(), MethodHandles.lookup())
                    .unreflectSpecial(method, method.getDeclaringClass())
                    .asFixedArity()
                    .bindTo(proxy)
                    .invokeWithArguments(arguments == null ? new Object[0] : arguments);
        }
        if (arguments == null && results.containsKey(name)) {
            return results.get(name);
        }
        if (arguments != null && arguments.length == 1 && name.startsWith("set")) {
            String property = name.substring("set".length());
            results.put((results.containsKey("is" + property) ? "is" : "get") + property, arguments[0]);
            return null;
        }
        throw new GridSerializationException(
                "This copy of a " + method.getDeclaringClass().getName() + " has no result of " + name
                        + ". If the method is new, evict the copies that were made without it");
    }

    private boolean isSame(Object proxy, @Nullable Object other) {
        return other != null
                && other.getClass() == proxy.getClass()
                && Proxy.getInvocationHandler(other) instanceof Snapshot snapshot
                && results.keySet().equals(snapshot.results.keySet())
                && results.keySet().stream()
                        .allMatch(name -> Objects.deepEquals(results.get(name), snapshot.results.get(name)));
    }
}
