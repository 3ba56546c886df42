package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Regex;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The classes that operands must be {@linkplain Conversions converted} to for one attribute. An index or a column keeps
 * only canonical values, and needs these to give a scan's answer or to leave the error to one. Not thread-safe.
 */
final class AttributeTypes {

    private final Set<Class<?>> types = new HashSet<>(2);

    void note(@Nullable Object value, boolean inDocument) {
        if (value != null && Conversions.applyTo(value, inDocument)) {
            types.add(Conversions.typeOf(value));
        }
    }

    /** Whether the test has a meaning for each of the classes. */
    boolean suit(OnAttribute leaf) {
        boolean needsText = leaf instanceof Like || leaf instanceof Regex;
        for (Class<?> type : types) {
            if (needsText && Kind.ofType(type) != Kind.TEXT) {
                return false;
            }
            for (Object operand : leaf.operands()) {
                if (Conversions.convert(operand, type) == null) {
                    return false;
                }
            }
        }
        return true;
    }

    /** Whether the test gives the same answer for a canonical value as for the value itself. */
    boolean needNoConversion(OnAttribute leaf) {
        for (Class<?> type : types) {
            Kind kind = Kind.ofType(type);
            for (Object operand : leaf.operands()) {
                Object plain = kind.coerce(operand);
                if (plain == null || !plain.equals(Conversions.convert(operand, type))) {
                    return false;
                }
            }
        }
        return suit(leaf);
    }

    /** A conversion to an enum calls its constants' {@code toString}, which is the application's code. */
    boolean includeAnEnum() {
        for (Class<?> type : types) {
            if (type.isEnum()) {
                return true;
            }
        }
        return false;
    }

    /** Each form that the operand may take beside a value of that kind. */
    Set<Object> formsOf(Object operand, Kind kind) {
        Set<Object> forms = new HashSet<>(2);
        addIfPresent(forms, kind.coerce(operand));
        for (Class<?> type : types) {
            if (Kind.ofType(type) == kind) {
                addIfPresent(forms, Conversions.convert(operand, type));
            }
        }
        return forms;
    }

    private static void addIfPresent(Set<Object> forms, @Nullable Object form) {
        if (form != null) {
            forms.add(form);
        }
    }
}
