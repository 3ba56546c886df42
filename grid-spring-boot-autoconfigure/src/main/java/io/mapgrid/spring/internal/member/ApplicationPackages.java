package io.mapgrid.spring.internal.member;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** The packages that an application calls its own: that of its main class, and those that it scans. */
public final class ApplicationPackages {

    private static final List<String> SCANS =
            List.of(ComponentScan.class.getName(), "org.springframework.boot.persistence.autoconfigure.EntityScan");

    private ApplicationPackages() {}

    /** Goes by classes, since bean definitions that were generated ahead of time have no metadata. */
    public static Set<String> of(ConfigurableListableBeanFactory beans) {
        Set<String> packages = new LinkedHashSet<>();
        if (AutoConfigurationPackages.has(beans)) {
            packages.addAll(AutoConfigurationPackages.get(beans));
        }
        for (String name : beans.getBeanDefinitionNames()) {
            BeanDefinition definition = beans.getBeanDefinition(name);
            Class<?> type = definition.getFactoryMethodName() == null && !definition.isAbstract()
                    ? beans.getMergedBeanDefinition(name).getResolvableType().resolve()
                    : null;
            if (type != null) {
                MergedAnnotations annotations = MergedAnnotations.from(
                        ClassUtils.getUserClass(type), MergedAnnotations.SearchStrategy.SUPERCLASS);
                SCANS.stream()
                        .flatMap(annotations::stream)
                        .forEach(scan -> add(scan.asMap(MergedAnnotation.Adapt.CLASS_TO_STRING), packages));
            }
        }
        return packages;
    }

    private static void add(Map<String, ?> scan, Set<String> packages) {
        if (scan.get("basePackages") instanceof String[] lists) {
            for (String list : lists) {
                for (String name : StringUtils.tokenizeToStringArray(list, ",; \t\n")) {
                    // A pattern or a placeholder is no package.
                    if (name.matches("[\\w.]*\\w")) {
                        packages.add(name);
                    }
                }
            }
        }
        if (scan.get("basePackageClasses") instanceof String[] classes) {
            for (String className : classes) {
                packages.add(ClassUtils.getPackageName(className));
            }
        }
    }
}
