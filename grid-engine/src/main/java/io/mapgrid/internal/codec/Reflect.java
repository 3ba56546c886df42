package io.mapgrid.internal.codec;

import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Calls the public API of libraries that the engine knows by name alone. */
final class Reflect {

    private static final ClassValue<Map<String, List<Method>>> METHODS = new ClassValue<>() {
        @Override
        protected Map<String, List<Method>> computeValue(Class<?> type) {
            return Arrays.stream(type.getMethods()).collect(Collectors.groupingBy(Method::getName));
        }
    };

    private Reflect() {}

    /** Calls a method of the object, or a static one if the object is a class. */
    static @Nullable Object callNullable(Object target, String name, @Nullable Object... arguments)
            throws ReflectiveOperationException {
        Class<?> type = target instanceof Class<?> named ? named : target.getClass();
        Method method = choose(METHODS.get(type).getOrDefault(name, List.of()), arguments);
        if (method == null) {
            throw new NoSuchMethodException(type.getName() + "." + name);
        }
        // A public method of a class that is not public.
        method.trySetAccessible();
        return method.invoke(target, arguments);
    }

    static Object call(Object target, String name, @Nullable Object... arguments) throws ReflectiveOperationException {
        return Objects.requireNonNull(callNullable(target, name, arguments), name);
    }

    static Object create(Class<?> type, @Nullable Object... arguments) throws ReflectiveOperationException {
        Constructor<?> constructor = choose(List.of(type.getConstructors()), arguments);
        if (constructor == null) {
            throw new NoSuchMethodException(type.getName() + ".<init>");
        }
        return constructor.newInstance(arguments);
    }

    static Object constant(Class<?> type, String name) throws ReflectiveOperationException {
        return type.getField(name).get(null);
    }

    /** A class of the library that the other belongs to. */
    static Class<?> beside(Class<?> other, String name) throws ClassNotFoundException {
        return Class.forName(name, false, other.getClassLoader());
    }

    /** The class itself, its superclass or its interface of that name. */
    static @Nullable Class<?> supertype(@Nullable Class<?> type, String name) {
        if (type == null || type.getName().equals(name)) {
            return type;
        }
        for (Class<?> implemented : type.getInterfaces()) {
            Class<?> found = supertype(implemented, name);
            if (found != null) {
                return found;
            }
        }
        return supertype(type.getSuperclass(), name);
    }

    /** Of the overloads that take the arguments, the most specific. */
    private static <E extends Executable> @Nullable E choose(List<E> overloads, @Nullable Object[] arguments) {
        E best = null;
        for (E overload : overloads) {
            if (takes(overload, arguments) && (best == null || isNarrower(overload, best))) {
                best = overload;
            }
        }
        return best;
    }

    private static boolean takes(Executable overload, @Nullable Object[] arguments) {
        if (overload.getParameterCount() != arguments.length) {
            return false;
        }
        Class<?>[] parameters = overload.getParameterTypes();
        for (int i = 0; i < parameters.length; i++) {
            Class<?> boxed = parameters[i].isPrimitive()
                    ? MethodType.methodType(parameters[i]).wrap().returnType()
                    : parameters[i];
            if (arguments[i] == null ? parameters[i].isPrimitive() : !boxed.isInstance(arguments[i])) {
                return false;
            }
        }
        return true;
    }

    private static boolean isNarrower(Executable one, Executable other) {
        Class<?>[] narrow = one.getParameterTypes();
        Class<?>[] wide = other.getParameterTypes();
        if (Arrays.equals(narrow, wide)) {
            // A static method that hides its superclass's.
            return other.getDeclaringClass().isAssignableFrom(one.getDeclaringClass());
        }
        return IntStream.range(0, narrow.length).allMatch(i -> wide[i].isAssignableFrom(narrow[i]));
    }
}
