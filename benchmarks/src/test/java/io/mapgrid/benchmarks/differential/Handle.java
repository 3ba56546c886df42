package io.mapgrid.benchmarks.differential;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/** An object of either product, called by the name of a method, so that one script serves both. */
record Handle(Class<?> type, Object target) {

    /** Takes the first method that fits. A {@code Handle} among the arguments stands for its target. */
    Object call(String name, Object... arguments) {
        Object[] plain = Arrays.stream(arguments)
                .map(argument -> argument instanceof Handle handle ? handle.target : argument)
                .toArray();
        Method method = Arrays.stream(type.getMethods())
                .filter(each -> each.getName().equals(name) && fits(each, plain))
                .min(Comparator.comparing(Method::isVarArgs).thenComparing(Method::toString))
                .orElseThrow(() -> new AssertionError(type.getName() + " has no " + name + Arrays.toString(plain)));
        try {
            return method.invoke(target, method.isVarArgs() ? packed(method, plain) : plain);
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof RuntimeException thrown ? thrown : new IllegalStateException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new AssertionError(e);
        }
    }

    /** Calls a method whose result is to be called in turn. */
    Handle get(String name, Object... arguments) {
        Object result = call(name, arguments);
        Class<?> declared = Arrays.stream(type.getMethods())
                .filter(each -> each.getName().equals(name))
                .findFirst()
                .orElseThrow()
                .getReturnType();
        return new Handle(declared, result);
    }

    private static boolean fits(Method method, Object[] arguments) {
        Class<?>[] types = method.getParameterTypes();
        int fixed = types.length - (method.isVarArgs() ? 1 : 0);
        if (method.isVarArgs() ? arguments.length < fixed : arguments.length != fixed) {
            return false;
        }
        return IntStream.range(0, arguments.length).allMatch(i -> {
            Class<?> type = i < fixed ? types[i] : types[fixed].getComponentType();
            return arguments[i] == null
                    ? !type.isPrimitive()
                    : MethodType.methodType(type).wrap().returnType().isInstance(arguments[i]);
        });
    }

    private static Object[] packed(Method method, Object[] arguments) {
        int fixed = method.getParameterCount() - 1;
        Object rest = Array.newInstance(method.getParameterTypes()[fixed].getComponentType(), arguments.length - fixed);
        System.arraycopy(arguments, fixed, rest, 0, arguments.length - fixed);
        Object[] packed = Arrays.copyOf(arguments, fixed + 1);
        packed[fixed] = rest;
        return packed;
    }
}
