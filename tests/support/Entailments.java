import java.io.File;
import java.util.Timer;
import java.util.TimerTask;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;

/** Like Oracle, but tells whether N.nt entails N.goal.nt or, without that file, which classes are below which. */
public class Entailments {
    public static void main(String[] arguments) {
        Timer timer = new Timer(true);
        for (int number = 0; number < Integer.parseInt(arguments[2]); number++) {
            String report;
            try {
                report = ask(new File(arguments[1], "" + number).getPath(), Long.parseLong(arguments[0]), timer);
            } catch (Throwable failure) {
                report = "failed " + failure.getClass().getSimpleName();
            }
            System.out.println(report);
        }
    }

    static OWLOntology load(File file) throws Exception {
        return OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(file);
    }

    static String ask(String stem, long limit, Timer timer) throws Exception {
        OWLOntology ontology = load(new File(stem + ".nt"));
        OWLDataFactory factory = ontology.getOWLOntologyManager().getOWLDataFactory();
        Reasoner reasoner = new Reasoner(ontology);
        TimerTask alarm = new TimerTask() {
            public void run() {
                reasoner.interrupt();
            }
        };
        timer.schedule(alarm, limit, 5);
        try {
            File goal = new File(stem + ".goal.nt");
            if (goal.exists()) return "" + reasoner.isEntailed(load(goal).getLogicalAxioms());
            java.util.Set<OWLClass> classes = new java.util.TreeSet<>(ontology.getClassesInSignature());
            classes.add(factory.getOWLThing());
            classes.add(factory.getOWLNothing());
            StringBuilder report = new StringBuilder("pairs");
            for (OWLClass sub : classes)
                for (OWLClass sup : classes) {
                    OWLClassExpression outside = factory.getOWLObjectComplementOf(sup);
                    if (!reasoner.isSatisfiable(factory.getOWLObjectIntersectionOf(sub, outside)))
                        report.append(" " + sub.getIRI() + " " + sup.getIRI());
                }
            return report.toString();
        } finally {
            alarm.cancel();
        }
    }
}
