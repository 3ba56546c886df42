package io.mapgrid.internal.codec;

import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The stand-in for a JDK proxy. One of Spring Data's interface projections travels as what its getters return, and
 * comes back as a proxy that returns the same. Any other travels with its handler, which must be allowed: calling the
 * methods of an unknown proxy could do anything.
 */
final class ProxyForms {

    /** What the bytes name, since the name of a proxy's class holds in one JVM only. */
    static final class Marker {}

    private static final String PROJECTION = "org.springframework.data.projection.TargetAware";

    private ProxyForms() {}

    static StandIn of(Class<?> type, AllowedTypes allowed) {
        boolean projection = Reflect.supertype(type, PROJECTION) != null;
        return new StandIn(
                Marker.class, proxy -> partsOf(proxy, projection), parts -> proxyOf((Object[]) parts, allowed));
    }

    /** Whether {@link #of} can stand in for this proxy. */
    static boolean isSupported(Object proxy, AllowedTypes allowed) {
        return Reflect.supertype(proxy.getClass(), PROJECTION) != null
                || RowForms.of(proxy.getClass()) != null
                || allowed.allowsFields(Proxy.getInvocationHandler(proxy).getClass());
    }

    /** Those that the proxy's user sees. */
    static List<Class<?>> interfacesOf(Class<?> proxyClass) {
        boolean projection = Reflect.supertype(proxyClass, PROJECTION) != null;
        return Stream.of(proxyClass.getInterfaces())
                .filter(type -> !projection
                        || !type.getName().matches("org\\.springframework\\.(aop|core|data\\.projection)\\.\\w+"))
                .toList();
    }

    private static Object partsOf(Object proxy, boolean projection) throws ReflectiveOperationException {
        List<Class<?>> interfaces = interfacesOf(proxy.getClass());
        Object[] parts = new Object[interfaces.size() + 1];
        parts[0] = projection ? new Snapshot(resultsOf(proxy, interfaces)) : Proxy.getInvocationHandler(proxy);
        for (int i = 0; i < interfaces.size(); i++) {
            parts[i + 1] = interfaces.get(i).getName();
        }
        return parts;
    }

    private static Map<String, @Nullable Object> resultsOf(Object projection, List<Class<?>> interfaces)
            throws ReflectiveOperationException {
        Map<String, @Nullable Object> results = new TreeMap<>();
        for (Class<?> type : interfaces) {
            for (Method method : type.getMethods()) {
                if (!Modifier.isAbstract(method.getModifiers()) || method.getReturnType() == void.class) {
                    continue;
                }
                if (method.getParameterCount() == 0) {
                    method.trySetAccessible();
                    results.put(method.getName(), method.invoke(projection));
                } else if (!method.getName().equals("equals")) {
                    throw new IllegalArgumentException("the projection's method " + type.getName() + "."
                            + method.getName() + " takes arguments, so its results cannot be kept. Make it a default"
                            + " method, or project to a record");
                }
            }
        }
        return results;
    }

    private static Object proxyOf(Object[] parts, AllowedTypes allowed) {
        Class<?>[] interfaces = new Class<?>[parts.length - 1];
        ClassLoader loader = allowed.loader();
        for (int i = 0; i < interfaces.length; i++) {
            interfaces[i] = allowed.load((String) parts[i + 1]);
            if (!allowsInterface(interfaces[i], allowed)) {
                throw AllowedTypes.refusal(interfaces[i].getName());
            }
            if (!Modifier.isPublic(interfaces[i].getModifiers())) {
                loader = interfaces[i].getClassLoader();
            }
        }
        return Proxy.newProxyInstance(loader, interfaces, (InvocationHandler) parts[0]);
    }

    static boolean allowsInterface(Class<?> type, AllowedTypes allowed) {
        return type == Serializable.class || allowed.allows(type);
    }
}
