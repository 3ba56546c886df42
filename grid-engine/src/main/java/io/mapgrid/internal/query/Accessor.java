package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.codec.ClassCache;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads one attribute of one class: a record's component, else a public getter, else a field.
 *
 * <p>Names come from queries, which may come from outside. So nothing that the JDK declares is an attribute, nor
 * anything static or transient, nor a method that is not named like a getter.
 *
 * @param stored whether a field of that name holds it
 */
record Accessor(Class<?> owner, String name, Class<?> type, MethodHandle handle, boolean stored) {

    private static final MethodType READER = MethodType.methodType(Object.class, Object.class);

    private static final ClassCache<Map<String, Accessor>> BY_CLASS = new ClassCache<>(Accessor::discover);

    static @Nullable Accessor find(Class<?> owner, String name) {
        return BY_CLASS.get(owner).get(name);
    }

    static QueryException unknown(Class<?> owner, String name) {
        Map<String, Accessor> known = BY_CLASS.get(owner);
        return new QueryException(owner.getName() + " has no attribute '" + name + "'"
                + (known.isEmpty() ? "" : "; it has " + String.join(", ", known.keySet())));
    }

    @Nullable
    Object read(Object target) {
        try {
            return (Object) handle.invokeExact(target);
        } catch (Error e) {
            throw e;
        } catch (Throwable e) {
            throw new QueryException("Reading '" + name + "' of " + owner.getName() + " failed: " + e, e);
        }
    }

    private static Map<String, Accessor> discover(Class<?> owner) {
        Map<String, Accessor> found = new TreeMap<>();
        try {
            if (owner.isRecord() && !isJdk(owner)) {
                for (RecordComponent component : owner.getRecordComponents()) {
                    addMethod(found, owner, component.getName(), component.getAccessor());
                }
            }
            for (Method method : owner.getMethods()) {
                String name = propertyOf(method);
                if (name != null) {
                    addMethod(found, owner, name, method);
                }
            }
            for (Class<?> level = owner; level != null && !isJdk(level); level = level.getSuperclass()) {
                for (Field field : level.getDeclaredFields()) {
                    addField(found, owner, field);
                }
            }
        } catch (IllegalAccessException e) {
            throw new QueryException("The attributes of " + owner.getName() + " cannot be read: " + e.getMessage(), e);
        }
        return found;
    }

    private static void addMethod(Map<String, Accessor> found, Class<?> owner, String name, Method method)
            throws IllegalAccessException {
        Accessor known = found.get(name);
        // An override with a narrower return type appears beside its bridge, in no fixed order.
        boolean narrows = known != null
                && !owner.isRecord()
                && known.type != method.getReturnType()
                && known.type.isAssignableFrom(method.getReturnType());
        if ((known == null || narrows) && method.trySetAccessible()) {
            MethodHandle handle = MethodHandles.lookup().unreflect(method).asType(READER);
            found.put(name, new Accessor(owner, name, method.getReturnType(), handle, false));
        }
    }

    private static void addField(Map<String, Accessor> found, Class<?> owner, Field field)
            throws IllegalAccessException {
        boolean data = (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0 && !field.isSynthetic();
        Accessor known = found.get(field.getName());
        if (data && known != null) {
            found.put(known.name, new Accessor(owner, known.name, known.type, known.handle, true));
        } else if (data && field.trySetAccessible()) {
            MethodHandle handle = MethodHandles.lookup().unreflectGetter(field).asType(READER);
            found.put(field.getName(), new Accessor(owner, field.getName(), field.getType(), handle, true));
        }
    }

    private static @Nullable String propertyOf(Method method) {
        Class<?> type = method.getReturnType();
        if (method.getParameterCount() > 0
                || type == void.class
                || Modifier.isStatic(method.getModifiers())
                || isJdk(method.getDeclaringClass())) {
            return null;
        }
        String name = method.getName();
        boolean flag = name.startsWith("is") && (type == boolean.class || type == Boolean.class);
        int start = flag ? 2 : name.startsWith("get") ? 3 : name.length();
        if (start == name.length() || Character.isLowerCase(name.charAt(start))) {
            return null;
        }
        boolean acronym = name.length() > start + 1 && Character.isUpperCase(name.charAt(start + 1));
        return acronym ? name.substring(start) : Character.toLowerCase(name.charAt(start)) + name.substring(start + 1);
    }

    private static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
    }
}
