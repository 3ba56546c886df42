package io.mapgrid.spring.internal.support;

import java.util.regex.Pattern;

/** Recognises what an application's test has put in a bean's place, without making a call that it would record. */
public final class Mocks {

    /** The names that Mockito, Spock and EasyMock, and then MockK, give their classes. */
    private static final Pattern GENERATED = Pattern.compile("Mock\\$|\\$Subclass\\d");

    private Mocks() {}

    public static boolean isMock(Object bean) {
        return GENERATED.matcher(bean.getClass().getName()).find();
    }
}
