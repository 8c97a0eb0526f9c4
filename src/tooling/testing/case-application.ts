import type { Application } from '../../component/application/application.js';
import { findApplicationFiles } from '../../component/application/find-files.js';
import { readSource } from '../../component/application/read-source.js';
import { withUsedBundles } from '../../component/application/used-bundles.js';
import { reportingErrors, type ReportProblem } from '../../component/problem.js';
import type { TestCase } from './case.js';
import { indexOfSource } from './names.js';

/** As `readApplication`, but without the files of other cases, which lie within the application's folder. */
export async function readCaseApplication(testCase: TestCase, report: ReportProblem): Promise<Application> {
  const options = { encoding: testCase.encoding, report };
  const indexOf = (path: string): number => indexOfSource(testCase.sources, path);
  const isLoaded = (path: string): boolean => indexOf(path) >= 0;
  const found = await findApplicationFiles(testCase.sources, (problem) => {
    if (isLoaded(problem.file)) report(problem);
  });
  // The application comes first, though the search meets a case's own files in the middle of it.
  const paths = found.sources.filter(isLoaded).sort((a, b) => indexOf(a) - indexOf(b));
  const own = {
    sources: paths.flatMap((path) => reportingErrors(report, () => readSource(path, options)) ?? []),
    initialEvents: found.initialEvents.filter(isLoaded),
  };
  const projects = found.projects.filter(({ root }) => isLoaded(root));
  return withUsedBundles(own, projects, options);
}
