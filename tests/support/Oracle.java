import java.io.File;
import java.util.Timer;
import java.util.TimerTask;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;

/** Asks HermiT about many ontologies in one start. Arguments: milliseconds for each, a folder, and their number. */
public class Oracle {
    public static void main(String[] arguments) {
        Timer timer = new Timer(true);
        for (int number = 0; number < Integer.parseInt(arguments[2]); number++) {
            StringBuilder report = new StringBuilder();
            try {
                ask(new File(arguments[1], number + ".nt"), Long.parseLong(arguments[0]), timer, report);
            } catch (Throwable failure) {
                report = new StringBuilder("failed " + failure.getClass().getSimpleName());
            }
            System.out.println(report);
        }
    }

    static void ask(File file, long limit, Timer timer, StringBuilder report) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        OWLDataFactory factory = manager.getOWLDataFactory();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(file);
        Reasoner reasoner = new Reasoner(ontology);
        TimerTask alarm = new TimerTask() {
            public void run() {
                reasoner.interrupt();
            }
        };
        timer.schedule(alarm, limit, 5);
        try {
            boolean consistent = reasoner.isConsistent();
            report.append(consistent ? "consistent" : "inconsistent");
            if (!consistent) return;
            // One satisfiability test for each pair, which keeps HermiT's optimised realisation out of the verdict.
            for (OWLNamedIndividual individual : ontology.getIndividualsInSignature())
                for (OWLClass named : ontology.getClassesInSignature()) {
                    if (named.isBuiltIn()) continue;
                    OWLClassExpression denial = factory.getOWLObjectIntersectionOf(
                            factory.getOWLObjectOneOf(individual), factory.getOWLObjectComplementOf(named));
                    if (!reasoner.isSatisfiable(denial))
                        report.append(" " + individual.getIRI() + " " + named.getIRI());
                }
        } finally {
            alarm.cancel();
        }
    }
}
