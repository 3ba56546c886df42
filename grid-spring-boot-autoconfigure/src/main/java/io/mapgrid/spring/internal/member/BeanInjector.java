package io.mapgrid.spring.internal.member;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.AutowiredAnnotationBeanPostProcessor;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.annotation.MergedAnnotations;

/** Injects beans into this member's copies of processors, interceptors and tasks. */
public final class BeanInjector implements SmartInitializingSingleton {

    /** Not the context's own, which a context that was processed ahead of time lacks. */
    private final AutowiredAnnotationBeanPostProcessor autowiring = new AutowiredAnnotationBeanPostProcessor();

    private final BeanCreationBarrier startUp = new BeanCreationBarrier();
    private final Map<Class<?>, Boolean> wantsBeans = new ConcurrentHashMap<>();

    /** To be called on the thread that starts the context. */
    public BeanInjector(ConfigurableListableBeanFactory beans) {
        autowiring.setBeanFactory(beans);
    }

    /** Leaves a copy alone unless it has an annotated transient field or setter: other fields have the sender's values. */
    public void inject(Object copy) {
        if (wantsBeans.computeIfAbsent(copy.getClass(), BeanInjector::hasInjectionPoint)) {
            startUp.awaitTurn();
            autowiring.processInjection(copy);
        }
    }

    private static boolean hasInjectionPoint(Class<?> type) {
        return Stream.<Class<?>>iterate(type, each -> each != Object.class, Class::getSuperclass)
                .flatMap(each -> Stream.<AnnotatedElement>concat(
                        Arrays.stream(each.getDeclaredFields())
                                .filter(field -> Modifier.isTransient(field.getModifiers())),
                        Arrays.stream(each.getDeclaredMethods()).filter(method -> method.getParameterCount() > 0)))
                .map(MergedAnnotations::from)
                .anyMatch(annotations -> annotations.isPresent(Autowired.class)
                        || annotations.isPresent(Value.class)
                        || annotations.isPresent("jakarta.inject.Inject"));
    }

    @Override
    public void afterSingletonsInstantiated() {
        startUp.end();
    }
}
